//! Offers new and changed snapshots for review.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::link::Transcript;
use crate::link::stop::{Blame, Stop};
use crate::plan::PlannedCase;
use crate::spec::snapshot::Snapshot;

/// The benches of one run share a clone each, since two cases may have one snapshot.
#[derive(Clone)]
pub(super) struct Proposals {
    /// Whether this run writes any.
    wanted: bool,
    /// The snapshots for which it has proposed a replacement.
    made: Arc<Mutex<BTreeSet<PathBuf>>>,
}

/// The command that finds a case file's new snapshots.
fn review(file: &str) -> String {
    match Path::new(file).starts_with("cases") {
        true => "hil review".to_owned(),
        false => crate::system::command_line(["hil", "review", "--cases", file]),
    }
}

impl Proposals {
    pub fn new(wanted: bool) -> Self {
        let made = Arc::default();
        Self { wanted, made }
    }

    /// It is held while a file is written or removed.
    fn made(&self) -> MutexGuard<'_, BTreeSet<PathBuf>> {
        self.made.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes `body` for review, and adds that to the failure; a missing snapshot is the failure.
    pub fn differs(
        &mut self,
        snapshot: &Snapshot,
        body: &str,
        fault: Option<Stop>,
        case: &PlannedCase,
        transcript: &Transcript,
    ) -> Stop {
        let path = snapshot.path.display();
        let stop = match fault {
            Some(fault) => fault.with("snapshot", &path),
            None => Stop::new(Blame::Case, format!("the snapshot {path} is missing"))
                .with("received", body),
        };
        if !self.wanted {
            return stop;
        }
        let mut scrubbed = body.to_owned();
        transcript.secrets().scrub(&mut scrubbed);
        if scrubbed != body {
            return stop.with(
                "review",
                "no snapshot is proposed, since the reply holds a secret",
            );
        }
        let mut made = self.made();
        made.insert(snapshot.path.clone());
        match snapshot.propose(&case.location.file, body) {
            Ok(()) => stop.with(
                "review",
                format!(
                    "`{}` shows the new snapshot; check it against the manual",
                    review(&case.location.file)
                ),
            ),
            Err(error) => stop.with(
                "review",
                format!("the new snapshot could not be written: {error}"),
            ),
        }
    }

    /// Withdraws what an earlier run proposed, which a review would otherwise put in a good one's place.
    pub fn matches(&self, snapshot: &Snapshot) {
        let made = self.made();
        if self.wanted && !made.contains(&snapshot.path) {
            // Most often there is none.
            std::fs::remove_file(snapshot.pending_path()).ok();
        }
    }
}
