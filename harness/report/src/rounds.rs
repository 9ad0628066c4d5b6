//! A run that repeats its cases: every result is kept, and the worst one speaks for a case.

use crate::tally::group_by;
use crate::text::count;
use crate::{Case, Run, Verdict, printable};

impl Case {
    /// `name`, and the round if there are several, so that no two results have one title.
    pub(crate) fn titled(&self, name: &str) -> String {
        match self.round {
            Some(round) => format!("{} [round {round}]", printable(name)),
            None => printable(name).into_owned(),
        }
    }

    /// The id, and the round if there are several.
    pub fn title(&self) -> String {
        self.titled(&self.id)
    }
}

impl Run {
    /// Each case once, with its place in the run: the first of its worst results.
    pub(crate) fn worst_results(&self) -> impl Iterator<Item = (usize, &Case)> {
        let by_id = group_by(self.cases.iter().enumerate(), |&(_, case)| case.id.as_str());
        by_id.into_iter().filter_map(|(_, results)| {
            let worst = Verdict::worst(results.iter().map(|(_, case)| case.verdict));
            let worst = worst.unwrap_or(Verdict::Skipped);
            results.into_iter().find(|(_, case)| case.verdict == worst)
        })
    }

    /// A line for each case that failed in some rounds and passed in others.
    pub(crate) fn flaky(&self) -> Vec<String> {
        let repeated = self.cases.iter().filter(|case| case.round.is_some());
        let ran = repeated.filter(|case| case.verdict != Verdict::Skipped);
        let line = |(id, results): (&str, Vec<&Case>)| {
            let failed = results
                .iter()
                .filter(|c| c.verdict == Verdict::Fail)
                .count();
            let passed = results.iter().any(|case| !case.verdict.is_failure());
            let rounds = count(results.len(), "round");
            (failed > 0 && passed).then(|| format!("{} failed {failed} of {rounds}", printable(id)))
        };
        let by_id = group_by(ran, |&case| case.id.as_str());
        by_id.into_iter().filter_map(line).collect()
    }

    /// Takes in a later round on the same bench. [`Run::conclude`] then gives the verdict.
    pub fn add_round(&mut self, round: Run) {
        self.seconds += round.seconds;
        for spent in round.time {
            match self.time.iter_mut().find(|t| t.activity == spent.activity) {
                Some(total) => total.seconds += spent.seconds,
                None => self.time.push(spent),
            }
        }
        self.time.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        self.wear = crate::Wear::sum(self.wear, round.wear);
        self.errors.extend(round.errors);
        let (was, is) = (&self.firmware.version, &round.firmware.version);
        if let Some((was, is)) = was.as_ref().zip(is.as_ref()).filter(|(was, is)| was != is) {
            let change = format!("the firmware changed between rounds, from {was} to {is}");
            self.errors.push(change);
        }
        self.actions.extend(round.actions);
        for bench in round.benches {
            if self.benches.iter().all(|known| known.name != bench.name) {
                self.benches.push(bench);
            }
        }
        for note in round.notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        self.cases.extend(round.cases);
    }
}
