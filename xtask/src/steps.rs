//! Runs named commands, several lines of them at a time.

use std::fs::File;
use std::io::{self, Seek};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::shell::Run;

pub type Step = (String, Command);
/// How long each step took.
pub type Times = Vec<(String, Duration)>;

/// Runs each line's steps in order, and the lines at the same time. A failure lets no further step begin.
///
/// The first line prints as it goes. The output of any other step is printed when all have ended.
pub fn run(lines: Vec<Vec<Step>>) -> Result<Times> {
    let has_failed = &AtomicBool::new(false);
    let mut logs = Vec::new();
    for index in 0..lines.len() {
        logs.push((index > 0).then(tempfile::tempfile).transpose()?);
    }
    let ends: Vec<_> = thread::scope(|scope| {
        let start =
            |(steps, log)| scope.spawn(move || line(steps, Option::as_ref(log), has_failed));
        let running: Vec<_> = lines.into_iter().zip(&logs).map(start).collect();
        running.into_iter().map(|line| line.join()).collect()
    });
    for mut log in logs.into_iter().flatten() {
        log.rewind()?;
        io::copy(&mut log, &mut io::stderr())?;
    }
    let mut times = Times::new();
    for end in ends {
        times.extend(end.ok().context("a step was lost")??);
    }
    Ok(times)
}

fn line(steps: Vec<Step>, log: Option<&File>, has_failed: &AtomicBool) -> Result<Times> {
    let mut times = Times::new();
    for (name, mut command) in steps {
        if has_failed.load(Ordering::Relaxed) {
            break;
        }
        match log {
            Some(mut log) => {
                io::Write::write_all(&mut log, format!("==> {name}\n").as_bytes())?;
                command.stdout(log.try_clone()?).stderr(log.try_clone()?);
            }
            None => eprintln!("==> {name}"),
        }
        let started = Instant::now();
        let ran = command.run().with_context(|| name.clone());
        ran.inspect_err(|_| has_failed.store(true, Ordering::Relaxed))?;
        times.push((name, started.elapsed()));
    }
    Ok(times)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shell::command;

    #[test]
    fn a_failure_in_any_line_fails_the_run_and_ends_its_line() {
        let folder = tempfile::tempdir().unwrap();
        let step = |program: &str| {
            let mut command = command(program);
            command.arg(folder.path().join("ran"));
            (format!("step {program}"), command)
        };
        for failing in 0..2 {
            let mut lines = vec![vec![step("true")], vec![step("true")]];
            lines[failing] = vec![step("false"), step("touch")];

            assert_eq!(run(lines).unwrap_err().to_string(), "step false");
            assert!(!folder.path().join("ran").exists());
        }
        let lines = vec![vec![step("true")], vec![step("true"), step("touch")]];
        assert_eq!(run(lines).unwrap().len(), 3);
    }
}
