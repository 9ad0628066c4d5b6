//! `hil review`: shows each proposed snapshot, and accepts or rejects it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use hil_harness::snapshot::Pending;
use hil_harness::suite::files_below;

/// Show the new snapshots (stored expected replies) from earlier runs, and accept or reject each
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Review only the snapshots whose path contains this text
    filter: Option<String>,
    /// The cases whose snapshots to review
    #[arg(long, value_name = "DIR|FILE", default_value = "cases")]
    cases: PathBuf,
    /// Accept them all
    #[arg(long, conflicts_with = "reject")]
    accept: bool,
    /// Reject them all
    #[arg(long)]
    reject: bool,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    ensure!(
        !(args.accept && crate::in_ci()),
        "snapshots are not accepted in CI (the variable CI is set)"
    );
    let folder = match args.cases.is_file() {
        true => args.cases.with_file_name("snapshots"),
        false => args.cases.clone(),
    };
    let wanted = |path: &Path| {
        let path = path.to_string_lossy();
        path.ends_with(".snap.new") && args.filter.as_ref().is_none_or(|text| path.contains(text))
    };
    let mut files = if args.cases.is_file() && !folder.exists() {
        Vec::new()
    } else {
        files_below(&folder)?
    };
    files.retain(|path| wanted(path));
    let (mut accepted, mut rejected, total) = (0, 0, files.len());
    for path in files {
        let pending = Pending::load(path)?;
        let name = pending.old.path.display().to_string();
        let state = if pending.old.body.is_some() {
            "changed"
        } else {
            "new"
        };
        anstream::println!("{name} ({state})\n{}", pending.diff());
        match decide(args)? {
            Some(true) => {
                pending
                    .accept()
                    .with_context(|| format!("cannot write {name}"))?;
                accepted += 1;
            }
            Some(false) => {
                pending
                    .reject()
                    .with_context(|| format!("cannot remove {name}.new"))?;
                rejected += 1;
            }
            None => {}
        }
    }
    let left = total - accepted - rejected;
    let hint = if left > 0 {
        "; --accept or --reject decides them"
    } else {
        ""
    };
    crate::print(&format!(
        "{accepted} accepted, {rejected} rejected, {left} left{hint}\n"
    ))
}

fn decide(args: &Args) -> Result<Option<bool>> {
    if args.accept || args.reject || crate::in_ci() || !std::io::stdin().is_terminal() {
        return Ok((args.accept || args.reject).then_some(args.accept));
    }
    eprint!("Does the manual agree? [a]ccept, [r]eject, Enter to skip: ");
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    Ok(match answer.trim() {
        "a" | "accept" => Some(true),
        "r" | "reject" => Some(false),
        _ => None,
    })
}
