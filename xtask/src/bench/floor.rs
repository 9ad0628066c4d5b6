//! The least time that a paced bench lets a run take, and ratios beside their targets.

use std::ops::RangeBounds;

use serde::Deserialize;

/// How long the module may take to show a step, and the paced sources to make one.
const SETTLING: f64 = 0.5 + 0.02;

/// The virtual bench's own account, in seconds.
#[derive(Deserialize)]
pub struct Imposed {
    flashing: f64,
    boots: f64,
    storage: f64,
    monitor: f64,
    buses: f64,
    input_changes: u32,
}

impl Imposed {
    /// Inputs can settle while the unit boots, so a floor that holds this time can be beaten.
    pub fn settling(&self) -> f64 {
        // Nobody waits for the last change, which is back to the safe level.
        f64::from(self.input_changes.saturating_sub(1)) * SETTLING
    }

    pub fn parts(&self) -> Vec<(&'static str, f64)> {
        vec![
            ("flashing", self.flashing),
            ("boots and first sweeps", self.boots),
            ("settling", self.settling()),
            // An echo overlaps what it echoes, so only half of the monitor's bytes are sure to cost time.
            ("bytes on the wires", self.monitor / 2.0 + self.buses),
            ("storing settings", self.storage),
        ]
    }
}

pub fn print_table<'a>(rows: impl IntoIterator<Item = (&'a str, f64)>) {
    println!("| part | seconds |\n|---|--:|");
    for (name, seconds) in rows {
        println!("| {name} | {seconds:.2} |");
    }
}

pub fn print_ratio(of: &str, ratio: f64, target: impl RangeBounds<f64>) {
    use std::ops::Bound::Included;
    let mark = if target.contains(&ratio) {
        "met"
    } else {
        "MISSED"
    };
    let target = match (target.start_bound(), target.end_bound()) {
        (Included(least), _) => format!(", at least {least}"),
        (_, Included(most)) => format!(", at most {most}"),
        _ => return println!("{:6} {of}: {ratio:.2}", ""),
    };
    println!("{mark:6} {of}: {ratio:.2}{target}");
}
