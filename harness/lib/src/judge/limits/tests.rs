use hil_report::Verdict::{Fail, Marginal, Pass};
use rstest::rstest;

use super::*;

/// `{before}` is 100, and port 0 has 4 V ± 10 mV of a span of 10 V.
fn hold(limits: &str, value: f64) -> Held {
    let analog = "{ accuracy: 1 %, settle: 0 s, inputs: [
        { ports: 0, span: [0 V, 10 V], limits: [0 V, 10 V], safe: 0 V, default: [0 V] }] }";
    let analog: Analog = crate::text::yaml::parse(analog).unwrap().read().unwrap();
    let stimulus = "4 V".parse().unwrap();
    let applied = Applied {
        wanted: stimulus,
        stimulus,
        uncertainty: 0.01,
        measured: false,
    };
    let known = Known {
        saved: &|_| Ok("100".to_owned()),
        applied: &BTreeMap::from([(0, applied)]),
        analog: Some(&analog),
    };
    let limits = Limits::parse(limits, "V").unwrap();
    known
        .hold("volts", "V", Number::Real(value), &limits)
        .unwrap()
}

#[rstest]
#[case("229..231", &[229.0, 231.0], &[228.999, 231.001])]
#[case("-5..-1", &[-5.0, -1.0], &[0.0])]
#[case("1..5 kV", &[1000.0, 5000.0], &[999.0, 5001.0])]
#[case("230 V ± 0.5 %", &[228.85, 231.15], &[228.849, 231.151])]
#[case("500 mV +- 5", &[0.495, 0.505], &[0.494, 0.506])]
#[case("-100 +/- 1 % + 2", &[-103.0, -97.0], &[-103.1, -96.9])]
#[case("> {before}", &[100.001], &[100.0])]
#[case(">= {before}", &[100.0], &[99.999])]
#[case("< {before} - 2 * 10", &[79.9], &[80.0])]
#[case("<= {before} / 8", &[12.5], &[12.6])]
#[case("!= {before}", &[0.0], &[100.0])]
#[case("{before} + 1..{before} + 2", &[101.0, 102.0], &[100.0, 103.0])]
#[case("0x10", &[16.0], &[16.001])]
#[case("any", &[-1e300], &[])]
fn limits_hold_at_their_ends(#[case] limits: &str, #[case] pass: &[f64], #[case] fail: &[f64]) {
    for value in pass {
        assert!(hold(limits, *value).fault.is_none(), "{value}");
    }
    for value in fail
        .iter()
        .chain(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY])
    {
        assert!(hold(limits, *value).fault.is_some(), "{value}");
    }
}

#[rstest]
#[case(102.2, Pass)]
#[case(102.3, Marginal)]
#[case(97.5, Marginal)]
#[case(102.6, Fail)]
fn a_stimulus_brings_its_guard_band(#[case] value: f64, #[case] verdict: Verdict) {
    let found = hold("{input 0} * 25 ± 1 % of span", value)
        .measurement
        .unwrap();
    assert_eq!((found.low, found.high, found.guard), (97.5, 102.5, 0.25));
    assert_eq!((found.accuracy_percent, found.verdict), (1.0, verdict));
}

#[rstest]
#[case("231..229", "V", "low to high")]
#[case("0...5", "V", "not in")]
#[case("1,5", "V", "decimal point")]
#[case("5 A", "V", "is in V")]
#[case("5 min", "in", "is in in")]
#[case("5 V", "", "no `unit`")]
#[case("{a}+1", "V", "put spaces")]
#[case(">", "V", "missing")]
#[case("50 ± 2 %", "%", "of value")]
#[case("50 ± -2", "V", "negative")]
#[case("50 ± 2 % of span", "V", "needs a stimulus")]
fn unclear_limits_are_refused(#[case] limits: &str, #[case] unit: &str, #[case] words: &str) {
    let cause = Limits::parse(limits, unit).unwrap_err();
    assert!(cause.contains(words), "{cause}");
}

#[test]
fn a_share_of_a_vanishing_span_is_left_out() {
    let found = hold("{input 0} * 1e-308 ± 1", 0.5).measurement.unwrap();
    assert_eq!((found.accuracy_percent, found.error_percent), (0.0, None));
}
