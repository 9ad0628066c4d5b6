//! Consoles that we did not write: busybox's shell, Python's prompt, and U-Boot under QEMU.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use hil_report::Verdict::{Error, Fail, Pass};

use crate::support::{BENCH, Project};

/// Runs a program on a terminal of its own, and passes that on to a second, whose name it prints.
/// The program is hung up on when this one ends.
const ON_A_TERMINAL: &str = r#"
import os, pty, select, sys, tty
child, inner = pty.fork()
if child == 0:
    os.execvp(sys.argv[1], sys.argv[1:])
outer, port = os.openpty()
tty.setraw(port)
print(os.ttyname(port), flush=True)
while True:
    for ready in select.select([inner, outer], [], [])[0]:
        os.write(inner + outer - ready, os.read(ready, 4096))
"#;

struct Console {
    project: Project,
    process: Child,
}

impl Console {
    /// `keys` are the profile's, beside its name.
    fn start(program: &[&str], keys: &str, cases: &[&str]) -> Self {
        let project = Project::new("console");
        let mut command = project.command("python3");
        command.args(["-c", ON_A_TERMINAL]).args(program);
        command.env("TERM", "xterm");
        command.env("HOME", project.path(""));
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let port = lines.next().unwrap().unwrap();
        let link = format!("{{ port: {port}, baud: 115200, timeout: 10 s }}");
        let case = |(n, steps): (_, &&str)| {
            let steps = steps
                .trim()
                .lines()
                .map(|step| format!("      - {}\n", step.trim()));
            format!("  - name: c{n}\n    steps:\n{}", steps.collect::<String>())
        };
        project
            .write(
                "fixtures/devices/console.yaml",
                &format!("name: console\nboot-time: 60 s\n{keys}"),
            )
            .write(
                BENCH,
                &format!("device: console\nlinks:\n  monitor: {link}"),
            )
            .cases(&cases.iter().enumerate().map(case).collect::<String>());
        Self { project, process }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}

/// Steps whose echoes end before, at and after the ends of the terminal's rows.
fn long_lines(command: impl Fn(&str) -> String) -> String {
    let step = |length| {
        let word = "x".repeat(length);
        format!("{{ monitor: {}, expect: {word} }}\n", command(&word))
    };
    (64..76).chain([200]).map(step).collect()
}

#[test]
fn busybox() {
    let long =
        "{ monitor: cd /, expect: '' }\n".to_owned() + &long_lines(|word| format!("echo {word}"));
    let cases = [
        r"{ monitor: 'echo supply: 3.29 V', capture: '([\d.]+) V', unit: V, limits: 3300 mV ± 1 %, save: volts }
          { monitor: 'echo {volts}0', expect: '{volts}0', limits: '== {volts}' }
          { monitor: 'a=7; echo $${a}', expect: '7' }
          { monitor: printf no-line-end, expect: no-line-end }
          { monitor: 'printf ''$$ \n# x\nlast\n''', expect: ['$$ ', '# x', last] }",
        &long,
        "{ monitor: echo 3.6, limits: 3.2..3.4 }",
        "{ monitor: echo none, limits: any }",
        r"{ monitor: echo none, capture: '\d+', limits: any }",
        "{ monitor: 'echo \"a; touch injected\"', save: text }
         { monitor: 'cd; echo {text}', expect: a }",
    ];
    let shell = ["env", "PS1=\x1b[32m\\w\x1b[0m $ ", "busybox", "sh"];
    let console = Console::start(&shell, "monitor: { prompt: '$ ' }", &cases);

    let run = console.project.run(&[]);

    run.verdicts(&[Pass, Pass, Fail, Fail, Fail, Error])
        .says("has `none` where a number is expected")
        .says("holds nothing that matches")
        .says("so hil does not type it");
    assert_eq!(run.case(0).measurements[0].actual, 3.29);
    assert!(!console.project.has("injected"));
}

#[test]
fn python() {
    let cases = [
        "{ monitor: 2 ** 10, limits: 1024, save: n }
         { monitor: '{n} + 1', limits: '> {n}' }
         { monitor: x = 1, expect: '' }",
        &long_lines(|word| format!("print('{word}')")),
        "monitor: 1 / 0
         { monitor: '1', expect: '1' }",
    ];
    let keys = r"monitor: { prompt: '>>> ', errors: ['^\w+Error: '] }";
    let console = Console::start(&["python3"], keys, &cases);

    let run = console.project.run(&[]);

    run.verdicts(&[Pass, Pass, Fail]).says("ZeroDivisionError");
}

#[test]
fn u_boot() {
    let qemu = hil_virtual::qemu_program();
    let machine = "-machine virt -nic none -display none -monitor none -serial stdio";
    let image = "-bios /usr/lib/u-boot/qemu_arm/u-boot.bin";
    let words = machine.split(' ').chain(image.split(' '));
    let program: Vec<&str> = qemu.to_str().into_iter().chain(words).collect();
    let cases = [
        r"{ monitor: version, capture: 'U-Boot (\d{4})\.', limits: '>= 2020' }
          { monitor: mw.l 41000000 12345678 4, expect: '' }
          { monitor: crc32 41000000 10, capture: '==> (\w+)', save: sum }
          { monitor: 'setenv sum {sum}', expect: '' }
          { monitor: printenv sum, expect: 'sum={sum}' }",
        &long_lines(|word| format!("echo {word}")),
        "{ monitor: setenv n 0, expect: '' }
         { monitor: setexpr n $$n + 1, expect: wrong }",
        // After a failure the prompt is asked for, and an empty line would have counted again.
        "{ monitor: printenv n, expect: n=1 }",
    ];
    let console = Console::start(&program, "monitor: { prompt: '=> ' }", &cases);

    console.project.run(&[]).verdicts(&[Pass, Pass, Fail, Pass]);
}
