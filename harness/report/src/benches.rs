//! A run on several benches at once, as one record.

use crate::tally::group_by;
use crate::{Bench, Run, TimeSpent, Wear};

impl Run {
    /// Takes in all but the cases of each bench's own record, which comes with that bench's name in this run.
    /// `at_once` of them worked at a time. [`Run::conclude`] then gives the verdict.
    pub fn join_benches(&mut self, parts: Vec<(&str, Run)>, at_once: usize) {
        let Some((_, first)) = parts.first() else {
            return;
        };
        let titles = group_by(&parts, |&(_, run)| run.bench.name.as_str());
        let titles: Vec<_> = titles.into_iter().map(|(title, _)| title).collect();
        self.bench = Bench {
            name: titles.join(" + "),
            is_virtual: parts.iter().any(|(_, run)| run.bench.is_virtual),
            ..first.bench.clone()
        };
        self.errors.extend(attributed(&parts, |run| &run.errors));
        self.notes.extend(attributed(&parts, |run| &run.notes));
        self.join_firmware(&parts);

        let spent = parts.iter().flat_map(|(_, run)| &run.time);
        let mean = |(activity, spent): (&str, Vec<&TimeSpent>)| TimeSpent {
            activity: activity.to_owned(),
            seconds: spent.iter().map(|one| one.seconds).sum::<f64>() / at_once as f64,
        };
        let spent = group_by(spent, |&one| one.activity.as_str());
        self.time = spent.into_iter().map(mean).collect();
        self.time.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));

        for (name, run) in parts {
            self.wear = Wear::sum(self.wear, run.wear);
            for mut action in run.actions {
                action.text = format!("{name}: {}", action.text);
                self.actions.push(action);
            }
            let name = name.to_owned();
            self.benches.push(Bench { name, ..run.bench });
        }
    }

    /// Each case has run on one unit only, so the results hold for a firmware only if every unit ran it.
    fn join_firmware(&mut self, parts: &[(&str, Run)]) {
        let told = || {
            parts
                .iter()
                .filter(|(_, run)| run.firmware.version.is_some())
        };
        let Some((name, model)) = told().chain(parts).next() else {
            return;
        };
        self.firmware = model.firmware.clone();
        let (version, sha256) = (&self.firmware.version, &self.firmware.sha256);
        let odd = told().find(|(_, run)| run.firmware.version != *version);
        let odd = odd.or_else(|| parts.iter().find(|(_, run)| run.firmware.sha256 != *sha256));
        if let Some((other, run)) = odd {
            let words = |run: &Run| {
                let firmware = &run.firmware;
                let version = firmware.version.as_deref().unwrap_or("an unknown version");
                match &firmware.image {
                    Some(image) => format!("{version} from {image}"),
                    None => format!("{version} and no image"),
                }
            };
            self.errors.push(format!(
                "the benches differ in firmware: {name} has {}, but {other} has {}",
                words(model),
                words(run)
            ));
        }
    }
}

/// Each text once, after the names of the benches that it is about, unless it is about them all.
fn attributed<'a>(
    parts: &'a [(&str, Run)],
    of: impl Fn(&'a Run) -> &'a Vec<String>,
) -> Vec<String> {
    let texts = parts.iter().flat_map(|(name, run)| {
        let texts = of(run).iter();
        texts.map(move |text| (*name, text.as_str()))
    });
    let line = |(text, from): (&str, Vec<(&str, &str)>)| {
        let mut names: Vec<_> = from.into_iter().map(|(name, _)| name).collect();
        names.dedup();
        match names.len() == parts.len() {
            true => text.to_owned(),
            false => format!("{}: {text}", names.join(", ")),
        }
    };
    let by_text = group_by(texts, |&(_, text)| text);
    by_text.into_iter().map(line).collect()
}
