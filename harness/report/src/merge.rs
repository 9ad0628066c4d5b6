//! Joins the shards of one run, once they are shown to be all of it and of nothing else.

use std::collections::{HashMap, HashSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Bench, Equipment, Run, Verdict, printable};

/// Which part of a split run this is.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Shard {
    /// Its number, from 1.
    pub number: u32,
    /// How many shards there are.
    pub count: u32,
    /// The ids of the cases of all the shards, in order.
    pub selected: Vec<String>,
}

impl Shard {
    /// What a reader of this shard's report must know.
    pub(crate) fn caveat(&self) -> String {
        let (number, count, cases) = (self.number, self.count, self.selected.len());
        let cases = crate::text::count(cases, "case");
        format!("shard {number}/{count} of {cases}: `hil merge` gives the verdict on them all")
    }
}

/// Why reports do not make up one run.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot merge: {}", printable(.0))]
pub struct Unmergeable(String);

/// One report to merge.
struct Part {
    name: String,
    shard: Shard,
    run: Run,
}

impl Part {
    fn ran(&self) -> bool {
        let mut cases = self.run.cases.iter();
        cases.any(|case| case.verdict != Verdict::Skipped)
    }
}

/// One record from those of all the shards. Each comes with a name for messages, such as its path.
pub fn merge(reports: Vec<(String, Run)>) -> Result<Run, Unmergeable> {
    let parts: Result<Vec<_>, _> = reports.into_iter().map(part).collect();
    let mut parts = parts.map_err(Unmergeable)?;
    parts.sort_by_key(|part| part.shard.number);
    check(&parts).map_err(Unmergeable)?;
    Ok(join(parts))
}

fn part((name, mut run): (String, Run)) -> Result<Part, String> {
    match (run.shard.take(), run.errors.first()) {
        (Some(shard), _) => Ok(Part { name, shard, run }),
        (None, Some(error)) if run.cases.is_empty() => {
            Err(format!("{name} ended before any case ran: {error}"))
        }
        (None, _) => Err(format!("{name} does not come from a run with --shard")),
    }
}

fn agree<'a, T: PartialEq>(
    mut parts: impl Iterator<Item = &'a Part>,
    what: &str,
    of: impl Fn(&'a Part) -> T,
) -> Result<(), String> {
    let Some(first) = parts.next() else {
        return Ok(());
    };
    parts
        .find(|part| of(part) != of(first))
        .map_or(Ok(()), |odd| {
            Err(format!("{} and {} differ in {what}", first.name, odd.name))
        })
}

fn check(parts: &[Part]) -> Result<(), String> {
    let Shard {
        count, selected, ..
    } = &parts.first().ok_or("there are no reports")?.shard;
    let all = || parts.iter();
    agree(all(), "the device", |p| &p.run.device)?;
    agree(all(), "the suite", |p| &p.run.suite_sha256)?;
    agree(all(), "the version of hil", |p| &p.run.hil_version)?;
    agree(all(), "the selection of cases", |p| &p.shard.selected)?;
    agree(all(), "the number of shards", |p| p.shard.count)?;
    // A shard with nothing to run never asks its unit.
    let ran = || all().filter(|part| part.ran());
    agree(ran(), "the firmware's image", |p| &p.run.firmware.sha256)?;
    agree(ran(), "the firmware's version", |p| &p.run.firmware.version)?;
    agree(ran(), "whether the bench is virtual", |p| {
        p.run.bench.is_virtual
    })?;

    let mut pairs = all().zip(all().skip(1));
    if let Some((a, b)) = pairs.find(|(a, b)| a.shard.number == b.shard.number) {
        let number = a.shard.number;
        return Err(format!(
            "{} and {} are both shard {number}/{count}",
            a.name, b.name
        ));
    }
    if let Some(number) = (1..=*count).find(|n| all().all(|part| part.shard.number != *n)) {
        return Err(format!("shard {number}/{count} is missing"));
    }

    let mut unseen: HashSet<&String> = selected.iter().collect();
    for part in parts {
        let mut results = part.run.worst_results();
        if let Some((_, case)) = results.find(|(_, case)| !unseen.remove(&case.id)) {
            return Err(format!(
                "{} has `{}`, which does not belong to that shard",
                part.name, case.id
            ));
        }
    }
    let lost = selected.iter().find(|id| unseen.contains(id));
    lost.map_or(Ok(()), |id| Err(format!("no shard has the case `{id}`")))
}

fn join(mut parts: Vec<Part>) -> Run {
    let selected = std::mem::take(&mut parts[0].shard.selected);
    let model = &parts.iter().find(|p| p.ran()).unwrap_or(&parts[0]).run;
    let mut whole = Run {
        format_version: model.format_version,
        hil_version: model.hil_version.clone(),
        started: model.started.clone(),
        device: model.device.clone(),
        bench: Bench {
            is_virtual: model.bench.is_virtual,
            ..Bench::default()
        },
        firmware: model.firmware.clone(),
        suite_sha256: model.suite_sha256.clone(),
        requirements: model.requirements.clone(),
        ..Run::default()
    };
    let mut benches = Vec::new();
    for Part { shard, run, .. } in parts {
        let origin = format!("shard {} on {}", shard.number, run.bench.name);
        let from = |text: String| format!("{origin}: {text}");
        whole.started = whole.started.min(run.started);
        if run.seconds > whole.seconds {
            (whole.seconds, whole.time) = (run.seconds, run.time);
        }
        whole.errors.extend(run.errors.into_iter().map(from));
        whole.wear = crate::Wear::sum(whole.wear, run.wear);
        whole.actions.extend(run.actions);
        whole.notes.extend(run.notes.into_iter().map(from));
        let alone = run.benches.is_empty().then_some(&run.bench);
        for bench in run.benches.iter().chain(alone) {
            let owned = |item: &Equipment| Equipment {
                name: format!("shard {} on {}: {}", shard.number, bench.name, item.name),
                description: item.description.clone(),
            };
            let all = &mut whole.bench;
            all.links.extend(bench.links.iter().map(owned));
            all.instruments.extend(bench.instruments.iter().map(owned));
        }
        for mut case in run.cases {
            case.bench.get_or_insert_with(|| run.bench.name.clone());
            case.shard = Some(shard.number);
            whole.cases.push(case);
        }
        if !benches.contains(&run.bench.name) {
            benches.push(run.bench.name);
        }
    }
    whole.bench.name = benches.join(" + ");
    let places: HashMap<&String, usize> = selected.iter().zip(0..).collect();
    whole
        .cases
        .sort_by_key(|case| (case.round.unwrap_or(1), places.get(&case.id).copied()));
    whole.conclude();
    whole
}
