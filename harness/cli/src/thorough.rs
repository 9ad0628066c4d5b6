//! `hil run --thorough`: the walks that it adds to a run's cases.

use std::path::Path;
use std::pin::Pin;

use anyhow::Result;
use hil_harness::{Explorer, Member, Selection, Walk};
use hil_report::{Console, Run, Shard, Verdict};

use crate::benches::{Seat, Site};
use crate::explore;
use crate::project::Filter;

/// How many there are.
const WALKS: u32 = 24;

/// The walks of one `--bench`. Those of another have the same ids, and keep to what that bench can do.
pub struct Walks<'a> {
    explorer: Explorer<'a>,
    pub all: Vec<Walk>,
}

impl<'a> Walks<'a> {
    /// One set for each site, with the walks that the filter takes. A shard gets its share of them.
    pub fn plan(
        (sites, seats): (&'a [Site], &'a [Seat]),
        (filter, mut shard): (&Filter, Option<&mut Shard>),
        seed: u64,
        reports: &Path,
    ) -> Result<Vec<Self>> {
        let (selection, mut sets) = (filter.selection(), Vec::new());
        for (place, site) in sites.iter().enumerate() {
            let seat = seats.iter().rfind(|seat| seat.site == place);
            let bench = &seat.expect("each site has a seat").target.bench;
            let folder = explore::folder(reports);
            let explorer = Explorer::new(&site.project.suite, bench, filter.basis, &folder)?;
            sets.push(Self {
                explorer,
                all: Vec::new(),
            });
        }
        if !sets.iter().all(|set| set.explorer.has_work()) {
            return Ok(sets);
        }
        for number in 1..=WALKS {
            for (place, set) in sets.iter_mut().enumerate() {
                let mut walk = set.explorer.walk(seed, number)?;
                walk.case.tags.push(Selection::THOROUGH.to_owned());
                if !selection.includes(&walk.case) {
                    continue;
                }
                let is_own = shard.as_deref_mut().is_none_or(|shard| {
                    let id = (place == 0).then(|| walk.case.id.clone());
                    shard.selected.extend(id);
                    number % shard.count + 1 == shard.number
                });
                set.all.extend(is_own.then_some(walk));
            }
        }
        Ok(sets)
    }

    /// What a reader should know of them.
    pub fn notes(&self) -> Vec<String> {
        match self.explorer.has_work() {
            true if self.all.is_empty() => Vec::new(),
            true => explore::left_out(&self.explorer).collect(),
            false => vec![format!("no walk was run: {}", explore::NO_WORK)],
        }
    }
}

/// Writes the file of each walk that has not passed, and cuts the first failure down on the bench that had it.
///
/// Each member comes with its walks, and with the options that repeat a case on its bench.
pub async fn pursue(
    members: &[(&Member<'_>, &Walks<'_>, Vec<String>)],
    run: &mut Run,
    console: &mut Console,
    mut interrupt: Pin<&mut impl Future<Output = ()>>,
) {
    let notable = run.cases.iter();
    let notable = notable.filter(|case| !matches!(case.verdict, Verdict::Pass | Verdict::Skipped));
    let notable: Vec<_> = notable
        .map(|it| (it.id.clone(), it.bench.clone()))
        .collect();
    let mut is_first = true;
    for (id, bench) in notable {
        let had_it =
            |it: &&(&Member<'_>, _, _)| bench.as_ref().is_none_or(|name| name == it.0.name);
        let Some((member, walks, words)) = members.iter().find(had_it) else {
            continue;
        };
        let Some(walk) = walks.all.iter().find(|walk| walk.case.id == id) else {
            continue;
        };
        explore::keep(walk, words, run);
        if std::mem::take(&mut is_first) && !member.job.options.fail_fast {
            let failed = (&walks.explorer, walk, &words[..]);
            explore::cut_down(failed, member.job, run, console, interrupt.as_mut()).await;
        }
    }
}
