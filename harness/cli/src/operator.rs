//! Prompts on the terminal.

use std::io::{self, IsTerminal, Write};
use std::pin::Pin;
use std::time::Duration;

use hil_harness::Operator;
use hil_report::printable;
use tokio::sync::Mutex;

/// A scanner may send a second line end, and a finger may press Enter twice.
const DOUBLE_PRESS: Duration = Duration::from_millis(500);

/// Held while a question is open, so that an answer goes to the last thing on the screen.
pub static TURN: Mutex<()> = Mutex::const_new(());

/// Asks on standard error, and reads the answer from standard input.
#[derive(Debug)]
pub struct Terminal;

/// A step is done with Enter alone. A `question` needs its answer.
fn converse(text: &str, is_question: bool) -> Option<bool> {
    let hint = match is_question {
        true => "Type y for yes, or n for no",
        false => "Enter when done, or n to fail the case",
    };
    loop {
        // An Enter from before the prompt must not answer it.
        if io::stdin().is_terminal() {
            std::thread::sleep(DOUBLE_PRESS);
            hil_harness::system::drop_typed_keys();
        }
        write!(io::stderr(), "\n>>> {}\n    {hint}: ", printable(text)).ok()?;
        match io::stdin()
            .lines()
            .next()?
            .ok()?
            .trim()
            .to_lowercase()
            .as_str()
        {
            "" if !is_question => return Some(true),
            "y" | "yes" => return Some(true),
            "n" | "no" => return Some(false),
            _ => {}
        }
    }
}

/// The terminal, for one of several benches. A prompt names the bench.
#[derive(Debug)]
pub struct AtBench(pub String);

impl Operator for AtBench {
    fn ask(&self, text: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        Terminal.ask(&format!("{}: {text}", self.0))
    }
}

impl Terminal {
    /// Asks a question of yes or no.
    pub fn confirm(question: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        Self::start(question, true)
    }

    fn start(text: &str, is_question: bool) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        let (answer, answered) = tokio::sync::oneshot::channel();
        let text = text.to_owned();
        Box::pin(async move {
            let _turn = TURN.lock().await;
            // A thread of its own, which an interrupted run need not wait for.
            std::thread::spawn(move || answer.send(converse(&text, is_question)));
            answered.await.ok().flatten()
        })
    }
}

impl Operator for Terminal {
    fn ask(&self, text: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        Self::start(text, false)
    }
}
