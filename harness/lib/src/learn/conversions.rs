//! Turns a sweep into the profile's conversions.

use super::fit::{self, Line, Sample};
use super::notes::Notes;
use crate::doctor::Findings;
use crate::link::stop::Stop;
use crate::spec::profile::Analog;
use crate::text::units::Ports;

pub(super) fn note(
    analog: &Analog,
    samples: &[Sample<'_>],
    notes: &mut Notes,
    findings: &mut Findings<'_>,
) {
    let strays = fit::strays(samples);
    if !strays.is_empty() {
        let text = format!(
            "the readings do not follow the input on {}",
            Ports(strays.clone())
        );
        let cause = "the unit is faulty, or the sources are wired to other ports; `hil doctor` traces the wires";
        notes.remark(format!("Left out: {text}."));
        findings.problem("inputs", Stop::device(text).because(cause.to_owned()));
        notes.is_faulty = true;
    }
    for (name, usual) in &analog.quantities {
        let counts = |sample: &&Sample<'_>| {
            let is_saturated = [i16::MIN, i16::MAX].contains(&sample.counts);
            sample.quantity == name && !strays.contains(&sample.port) && !is_saturated
        };
        let own: Vec<Sample<'_>> = samples.iter().filter(counts).copied().collect();
        let input = own.first().and_then(|sample| analog.input(sample.port));
        let (Some(line), Some(input)) = (Line::through(&own), input) else {
            findings.unchecked(name, "no port with a source gave a usable reading of it");
            notes.remark(format!("{name} was not measured."));
            continue;
        };
        let percent = |line: Line, counts: f64| 100.0 * counts / (line.gain * input.width()).abs();
        // Half a count is the rounding of a perfect unit.
        let fits = |line: Line| percent(line, line.worst(&own) - 0.5) <= analog.accuracy.0;
        let how = |line: Line| {
            let (count, worst) = (own.len(), percent(line, line.worst(&own)));
            format!("{count} readings, the worst {worst:.2} % of span off")
        };
        let usual = Line {
            gain: usual.gain,
            offset: usual.offset,
        };
        if fits(usual) {
            findings.ok(name, format!("as in the profile; {}", how(usual)));
            notes.remark(format!(
                "{name} is the same as in the base profile: {}.",
                how(usual)
            ));
        } else if fits(line) {
            let Line { gain, offset } = line;
            findings.ok(name, format!("gain {gain}, offset {offset}; {}", how(line)));
            // What a count means in the world is more than a sweep can tell.
            let value =
                format!("{{ gain: {gain}, offset: {offset}, resolution: 1, unit: counts }}");
            notes.set(&format!("analog.quantities.{name}"), value, how(line));
        } else {
            findings.unchecked(name, format!("is not linear; {}", how(line)));
            notes.remark(format!(
                "{name} is not linear, and was not learned: {}.",
                how(line)
            ));
        }
    }
}
