//! Runs a sweep: applies each stage, reads the ports, and records the figures and the curves.

use hil_report::{Measurement, Subject, Verdict};
use tokio::time::{Instant, sleep};

use super::context::Context;
use super::steps::steps;
use crate::device::Activity;
use crate::judge::sweep::{Figure, Sample, Trace, curves};
use crate::link::stop::{Blame, Stop};
use crate::plan::sweep::{Pass, Stage, Sweep};
use crate::spec::profile::Analog;
use crate::text::units::Stimulus;

/// How often a steady input is read in each settling time.
const POLLS: u32 = 50;
/// How many failed figures a problem spells out.
const SHOWN: usize = 8;

pub(super) async fn sweep(cx: &mut Context<'_, '_>, sweep: &Sweep) -> Result<(), Stop> {
    let (profile, bench) = (cx.device.profile, cx.device.bench);
    let analog = profile.analog.as_ref();
    let analog = analog.ok_or_else(|| Stop::new(Blame::Case, "there are no analog inputs"))?;
    let stated = |port| {
        let source = bench.source_of(port);
        let both = source.map_or([None; 2], |source| [source.resolution, source.noise]);
        both.map(|it| it.map_or(0.0, |it| it.amount))
    };
    let traces = sweep.lanes.iter().enumerate().map(|(index, lane)| {
        let [resolution, noise] = stated(lane.port);
        Trace {
            lane,
            index,
            analog,
            resolution,
            noise,
            samples: Vec::new(),
        }
    });
    let mut traces: Vec<_> = traces.collect();
    let rig = &cx.device.rig;
    let stages = sweep.stages(|lane| (rig.step(lane.port).unwrap_or(0.0), stated(lane.port)[0]));

    // A loop's later rounds record no readings, and the figures need them all.
    let repeating = std::mem::take(&mut cx.progress.repeating);
    let walked = walk(cx, sweep, analog, &stages, &mut traces).await;
    cx.progress.repeating = repeating;

    let (record, mut failed) = (&mut cx.progress.record, Vec::new());
    for trace in &traces {
        let figures = match walked {
            Ok(()) => trace.figures(sweep.range),
            Err(_) => Vec::new(),
        };
        let has_failed = |figure: &Figure| figure.measurement.verdict == Verdict::Fail;
        if !repeating || walked.is_err() || figures.iter().any(has_failed) {
            record.curves.extend(curves(trace, &figures));
        }
        let found = figures.iter().map(|figure| &figure.measurement);
        let kept = found.filter(|it| !repeating || it.verdict != Verdict::Pass);
        record.measurements.extend(kept.cloned());
        failed.extend(figures.into_iter().filter(has_failed));
    }
    walked?;
    fault(&failed).map_or(Ok(()), Err)
}

async fn walk(
    cx: &mut Context<'_, '_>,
    sweep: &Sweep,
    analog: &Analog,
    stages: &[Stage],
    traces: &mut [Trace<'_>],
) -> Result<(), Stop> {
    for stage in stages {
        let levels = sweep.lanes.iter().zip(&stage.levels);
        let inputs = levels.map(|(lane, &amount)| {
            let unit = lane.unit;
            (lane.port, Stimulus { amount, unit })
        });
        cx.device.clock.switch(Activity::Instruments);
        cx.device.rig.apply(&inputs.collect()).await?;
        read(cx, sweep, stage, traces, |_, _| true).await?;

        let wanted = sweep.noise.filter(|_| stage.pass == Pass::Noise);
        let mut taken = vec![(1, Instant::now()); traces.len()];
        while taken.iter().any(|(count, _)| Some(*count) < wanted) {
            sleep(analog.settle.0 / POLLS).await;
            let asked = Instant::now();
            // The same value again is the same samples again, unless a new one has been due.
            let is_new = |trace: &Trace<'_>, reading: &Measurement| {
                let (count, since) = &mut taken[trace.index];
                let last = trace.samples.last().map(|last| last.reading.actual);
                let is_new = last != Some(reading.actual) || asked >= *since + analog.settle.0;
                let is_taken = is_new && Some(*count) < wanted;
                if is_taken {
                    (*count, *since) = (*count + 1, Instant::now());
                }
                is_taken
            };
            read(cx, sweep, stage, traces, is_new).await?;
        }
    }
    Ok(())
}

/// Reads every lane once. The record keeps the first exchange, one that fails, each failed reading,
/// and each lane's first marginal one.
async fn read(
    cx: &mut Context<'_, '_>,
    sweep: &Sweep,
    stage: &Stage,
    traces: &mut [Trace<'_>],
    mut is_taken: impl FnMut(&Trace<'_>, &Measurement) -> bool,
) -> Result<(), Stop> {
    let record = &cx.progress.record;
    let (measurements, exchanges) = (record.measurements.len(), record.exchanges.len());
    let judged = Box::pin(steps(cx, &sweep.reads)).await;
    let record = &mut cx.progress.record;
    if judged.is_ok()
        && record.exchanges[..exchanges].last().map(|it| it.line) == Some(cx.progress.line)
    {
        record.exchanges.truncate(exchanges);
    }
    for reading in record.measurements.split_off(measurements) {
        let verdict = reading.verdict;
        let mut earlier = record.measurements.iter();
        if verdict != Verdict::Pass
            && !earlier.any(|it| it.subject() == reading.subject() && it.verdict == verdict)
        {
            record.measurements.push(reading.clone());
        }
        let trace = traces.iter_mut().find(|trace| {
            let point = trace.lane.point.as_deref();
            reading.subject() == point.map_or(Subject::Port(trace.lane.port), Subject::Named)
        });
        let Some(trace) = trace.filter(|trace| is_taken(trace, &reading)) else {
            continue;
        };
        let lane = trace.lane;
        let error = match &lane.point {
            Some(name) => reading.error_percent.ok_or_else(|| {
                let text =
                    format!("`{name}` needs a tolerance above zero, and a span, to be swept");
                Stop::new(Blame::Case, text)
            })?,
            None => lane.percent((reading.actual - reading.expected) * lane.count),
        };
        trace.samples.push(Sample {
            pass: stage.pass,
            level: stage.levels[trace.index],
            // As an error of the input, whichever way the scale turns it.
            error: error * reading.scale.signum(),
            reading,
        });
    }
    judged
}

fn fault(failed: &[Figure]) -> Option<Stop> {
    let against = |it: &Measurement| {
        let [actual, low, high] = [it.actual, it.low, it.high].map(|n| (n * 1e4).round() / 1e4);
        format!("{actual} {}, outside {low} to {high}", it.unit)
    };
    let first = failed.first()?;
    let (name, found) = (&first.measurement.quantity, against(&first.measurement));
    let stop = Stop::device(match failed.len() - 1 {
        0 => format!("{name} is {found}"),
        more => format!("{name} is {found}; {more} more of the figures failed too"),
    });
    let shown = failed.iter().take(SHOWN);
    Some(
        shown.fold(stop.because(first.cause.clone()), |stop, figure| {
            let found = against(&figure.measurement);
            stop.with(
                &figure.measurement.quantity,
                format!("{found}, {}", figure.seen),
            )
        }),
    )
}
