//! Questions on a terminal: no key may answer one that the operator has not read.

use std::fs::File;
use std::io::Write;
use std::process::{Child, Stdio};
use std::time::Duration;

use hil_records::Outcome;
use rstest::rstest;

use crate::support::{GIVE_MAC, Project, eventually};

const HINT: &str = "Enter when done";

/// `hil eol` on a pty.
struct Terminal<'p>(&'p Project, Child);

impl<'p> Terminal<'p> {
    fn start(project: &'p Project, prompts: &str, args: &str) -> Self {
        let plan = format!("cases: [{{ name: led, steps: [{GIVE_MAC}, {prompts}] }}]");
        project
            .line("{ 1: sim, 2: sim }", "plan: plan.yaml\n")
            .write("plan.yaml", &plan);
        let eol = format!("hil eol --line line.yaml {args}");
        let mut script = project.command("script");
        script.args(["--quiet", "--flush", "--command", &eol, "/dev/null"]);
        let screen = File::create(project.path("screen")).unwrap();
        Self(
            project,
            script.stdin(Stdio::piped()).stdout(screen).spawn().unwrap(),
        )
    }

    /// The screen, once it has asked this many times.
    fn asked(&self, times: usize) -> String {
        eventually("a question", || {
            self.0.read("screen").matches(HINT).count() >= times
        });
        self.0.read("screen")
    }

    fn press(&mut self, keys: &str) {
        let keyboard = self.1.stdin.as_mut().unwrap();
        keyboard.write_all(keys.as_bytes()).unwrap();
    }

    fn outcome(&mut self, serial: &str) -> Outcome {
        eventually("its end", || self.1.try_wait().unwrap().is_some());
        self.0.unit(serial).records[0].outcome
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        let _ = self.1.kill();
        let _ = self.1.wait();
    }
}

#[test]
fn the_questions_of_several_units_come_one_at_a_time() {
    let project = Project::new("mcm");
    let mut serials = ["MCM-000001", "MCM-000002"];
    let args = "--serial MCM-000001 --serial MCM-000002";
    let mut terminal = Terminal::start(&project, "prompt: 'Is {serial} lit'", args);

    terminal.asked(1);
    // The operator is slow, so the other unit reaches its question too.
    std::thread::sleep(Duration::from_secs(2));
    let screen = terminal.asked(1);
    assert_eq!(screen.matches(HINT).count(), 1, "{screen}");
    assert!(screen.ends_with("fail the case: "), "{screen}");
    serials.sort_by_key(|serial| !screen.contains(&format!("Is {serial} lit")));
    terminal.press("n\r");
    terminal.asked(2);
    terminal.press("\r");

    let outcomes = serials.map(|serial| terminal.outcome(serial));
    assert_eq!(outcomes, [Outcome::Fail, Outcome::Pass]);
}

#[rstest]
#[case::a_scan_that_ends_in_cr_lf("prompt: A", "MCM-000099\r\n")]
#[case::a_double_enter("prompt: A, prompt: B", "\r\r")]
fn a_stray_line_end_answers_nothing(#[case] prompts: &str, #[case] keys: &str) {
    let project = Project::new("mcm");
    let mut terminal = Terminal::start(&project, prompts, "--serial MCM-000001");

    terminal.asked(1);
    terminal.press(keys);
    terminal.asked(2);
    terminal.press("n\r");

    assert_eq!(terminal.outcome("MCM-000001"), Outcome::Fail);
}
