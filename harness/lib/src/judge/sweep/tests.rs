//! The module's sweeps against model units, each with one defect.

use rstest::rstest;

use super::*;
use crate::plan::sweep::Sweep;
use crate::spec::profile::Profile;
use crate::text::FileText;
use crate::text::units::Unit;

/// Eight ports of 0 to 5 V, which read mV.
fn sweep(shift: f64) -> Sweep {
    let lane = |port| Lane {
        port,
        point: None,
        unit: Unit::Volt,
        bottom: 0.0,
        width: 5.0,
        window: [0.0, 5.0],
        count: 0.001,
        coding: Some((0.0, 1.0)),
        samples: Some(500),
    };
    Sweep {
        reads: Vec::new(),
        lanes: (0..8).map(lane).collect(),
        range: Some(64),
        shift,
        fine: Some(8),
        crosstalk: true,
        noise: None,
    }
}

/// From all the levels and port 3's last reading, in mV, to its next.
type Model = fn(&[f64], f64) -> f64;

/// The figures of port 3 that have this verdict.
fn with(verdict: Verdict, uncertainty: f64, unit: Model) -> Vec<String> {
    of_sweep(sweep(0.0), verdict, uncertainty, unit)
}

fn of_sweep(sweep: Sweep, verdict: Verdict, uncertainty: f64, unit: Model) -> Vec<String> {
    let profile = include_str!("../../../../../fixtures/devices/mcm.yaml");
    let profile = Profile::load(FileText::new("mcm.yaml", profile)).unwrap();
    let mut last = 0.0;
    let samples = sweep.stages(|_| (0.001, 0.0)).into_iter().map(|stage| {
        let levels = Vec::from_iter(stage.levels.iter().map(|volts| tidy(volts * 1e3)));
        last = unit(&levels, last).round();
        Sample {
            pass: stage.pass,
            level: stage.levels[3],
            error: (last - levels[3]) / 50.0,
            reading: Measurement {
                expected: levels[3],
                actual: last,
                uncertainty,
                ..Measurement::default()
            },
        }
    });
    let trace = Trace {
        lane: &sweep.lanes[3],
        index: 3,
        analog: profile.analog.as_ref().unwrap(),
        resolution: 0.0,
        noise: 0.0,
        samples: samples.collect(),
    };
    let figures = trace.figures(sweep.range).into_iter();
    let figures = figures.filter(|it| it.measurement.verdict == verdict);
    Vec::from_iter(figures.map(|it| it.measurement.quantity.replace("port 3 ", "")))
}

/// Each of these units is within the accuracy of 25 mV at every level.
#[rstest]
#[case::sound(|v: &[f64], _| v[3] * 1.002 + 5.0, &[])]
#[case::gain(|v: &[f64], _| v[3] * 0.9955, &["gain"])]
#[case::offset(|v: &[f64], _| v[3] + 18.0, &["offset"])]
#[case::bow(|v: &[f64], _| v[3] + v[3] * (5000.0 - v[3]) / 3e5, &["non-linearity"])]
#[case::segment(|v: &[f64], _| v[3] + if (3500.0..3590.0).contains(&v[3]) { 15.0 } else { 0.0 }, &["non-linearity"])]
#[case::lag(|v: &[f64], last| v[3] + (last - v[3]) * 0.0015, &["hysteresis"])]
#[case::dead_band(|v: &[f64], last: f64| if (v[3] - last).abs() < 6.0 { last } else { v[3] }, &["small steps"])]
#[case::stale_sample(|v: &[f64], _| (499.0 * v[3] + v[2]) / 500.0, &["crosstalk"])]
#[case::far_port(|v: &[f64], _| v[3] + v[7] / 600.0, &["crosstalk"])]
#[case::bit_0(|v: &[f64], _| f64::from(v[3] as i32 | 1), &["stuck bits"])]
#[case::bit_1(|v: &[f64], _| f64::from(v[3] as i32 & !2), &["stuck bits"])]
fn a_defect_fails_its_own_figure(#[case] unit: Model, #[case] failed: &[&str]) {
    assert_eq!(with(Verdict::Fail, 0.003, unit), failed);
}

#[rstest]
#[case::in_counts_of_1(Some((0.0, 1.0)), &["level stuck bits"])]
#[case::in_counts_of_2(Some((0.0, 2.0)), &[])]
#[case::as_a_float(None, &[])]
fn a_point_has_the_bits_of_its_own_counts(
    #[case] coding: Option<(f64, f64)>,
    #[case] failed: &[&str],
) {
    let mut sweep = sweep(0.0);
    (sweep.lanes[3].point, sweep.lanes[3].coding) = (Some("level".to_owned()), coding);
    let even = |v: &[f64], _| f64::from(v[3] as i32 & !1);
    assert_eq!(of_sweep(sweep, Verdict::Fail, 0.003, even), failed);
}

#[test]
fn an_uncertain_source_makes_marginal_only_what_depends_on_it() {
    let marginal = with(Verdict::Marginal, 0.02, |levels, _| levels[3]);
    assert_eq!(marginal, ["gain", "offset", "non-linearity"]);
}

#[test]
fn the_ports_and_a_shifted_sweep_fill_each_others_gaps() {
    let widest_gap = |shifts: &[f64], lanes: std::ops::Range<usize>| {
        let stages = shifts
            .iter()
            .flat_map(|by| sweep(*by).stages(|_| (0.001, 0.0)));
        let up = stages.filter(|stage| stage.pass == Pass::Up);
        let mut levels = Vec::from_iter(up.flat_map(|stage| stage.levels[lanes.clone()].to_vec()));
        levels.sort_by(f64::total_cmp);
        assert_eq!([levels[0], levels[levels.len() - 1]], [0.0, 5.0]);
        let gaps = levels.windows(2).map(|pair| pair[1] - pair[0]);
        gaps.fold(0.0, f64::max)
    };
    for lane in 0..8 {
        assert!(widest_gap(&[0.0], lane..lane + 1) < 0.086);
        assert!(widest_gap(&[0.0, 0.5625], lane..lane + 1) < 0.051);
    }
    assert!(widest_gap(&[0.0], 0..8) < 0.017);
    assert!(widest_gap(&[0.0, 0.5625], 0..8) < 0.012);
}

/// The probability that the variance of `readings` normal values is below `x` times the true one.
/// `readings` is odd, so that χ² has a closed form.
fn below(x: f64, readings: usize) -> f64 {
    let (half, mut term, mut sum) = (readings / 2, 1.0, 0.0);
    let mean = x * half as f64;
    for index in 0..half {
        sum += term;
        term *= mean / (index + 1) as f64;
    }
    1.0 - sum * (-mean).exp()
}

#[rstest]
fn noise_limits_pass_the_due_count_and_fail_a_fiftyfold_one(
    #[values(33, 121)] readings: usize,
    #[values(4.0, 80.0)] due: f64,
) {
    let [low, high] = noise::limits(due, readings);
    let passes = |noise: f64| {
        let below = |limit: f64| below((limit / noise).powi(2), readings);
        below(high) - below(low)
    };
    for stated in [0.9, 1.0, 1.1] {
        assert!(1.0 - passes(due * stated) < 1e-9);
    }
    assert!(passes(due * 50_f64.sqrt()) < 1e-7);
    assert!(passes(due / 50_f64.sqrt()) < 1e-7);
}
