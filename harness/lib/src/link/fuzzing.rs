//! What must hold for any bytes that a link's private readers get.

use std::sync::LazyLock;

use super::echo::Echo;
use super::screen::Screen;
use super::terminal::shown;
use crate::spec::profile::Dialect;
use crate::text::yaml::parse;

/// Stands for a command, before which the harness sets the dialogue aside.
const COMMAND: u8 = 0x1E;

/// A setup, and a narrow shell.
static DIALECTS: LazyLock<[Dialect; 2]> = LazyLock::new(|| {
    [
        r"{ prompt: '> ', boot: 'BOOT ', status: 'RUN (\w+) ', pause: q, resume: resume }",
        r"{ prompt: 'uart:~$ ', log: ['^\[\d+\] '], columns: 20 }",
    ]
    .map(|keys| parse(keys).unwrap().read().unwrap())
});

/// Any bytes as a console's output.
pub(crate) fn console(output: &[u8]) {
    for dialect in &*DIALECTS {
        let [mut whole, mut trickled] = [dialect; 2].map(Screen::new);
        for output in output.split(|byte| *byte == COMMAND) {
            whole.clear();
            trickled.clear();
            whole.absorb(output);
            output.chunks(1).for_each(|byte| trickled.absorb(byte));
            assert_eq!(seen(&mut whole), seen(&mut trickled), "timing matters");
            let (lines, echo) = (whole.shown(), Echo::of(LONG_COMMAND, &whole));
            assert!(echo.end(&lines).is_none_or(|end| end <= lines.len()));
            echo.likest(&lines);
        }
        recovers(whole, &dialect.prompt);
    }
    for line in output.split(|byte| *byte == b'\n') {
        let text = shown(line);
        assert_plain(&text);
        assert!(text.len() <= 250 * line.len(), "it would fill the memory");
    }
}

const LONG_COMMAND: &str = "set name 0123456789 0123456789 0123456789";

fn assert_plain(text: &[u8]) {
    let is_raw = |byte: &u8| byte.is_ascii_control() && *byte != b'\t';
    assert!(!text.iter().any(is_raw), "{}", text.escape_ascii());
}

/// All that a step can learn from it.
fn seen(screen: &mut Screen<'_>) -> impl PartialEq + std::fmt::Debug + use<> {
    let lines = screen.shown().into_iter();
    let lines: Vec<_> = lines.map(|line| (line.text, line.prompted)).collect();
    lines.iter().for_each(|line| assert_plain(&line.0));
    let raw = (screen.dialogue.clone(), screen.lines.clone());
    let events = (screen.boots, screen.serving.clone(), screen.at_prompt());
    (lines, raw, events, screen.take_answers())
}

/// Once it has scrolled away, no output spoils the next command's echo, reply and prompt.
fn recovers(mut screen: Screen<'_>, prompt: &str) {
    screen.absorb(&[b'\n'; 30]);
    screen.absorb(prompt.as_bytes());
    screen.clear();
    screen.absorb(format!("{LONG_COMMAND}\r\nOK\r\n{prompt}").as_bytes());
    let lines = screen.shown();
    assert_eq!(Echo::of(LONG_COMMAND, &screen).end(&lines), Some(1));
    assert_eq!((lines.len(), &lines[1].text[..]), (3, &b"OK"[..]));
    assert!(screen.at_prompt());
}
