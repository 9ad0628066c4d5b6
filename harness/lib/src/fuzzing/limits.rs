//! Limits and formulas, against any value.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use hil_report::{Measurement, Verdict};

use crate::instrument::Applied;
use crate::judge::limits::Known;
use crate::spec::limits::{Comparison, Limits};
use crate::spec::profile::Analog;
use crate::text::number::Number;
use crate::text::yaml::parse;

static ANALOG: LazyLock<Analog> = LazyLock::new(|| {
    let keys = "{ accuracy: 1 %, settle: 0 s, inputs: [
        { ports: 0, span: [0 V, 10 V], limits: [0 V, 10 V], safe: 0 V, default: [0 V] }] }";
    parse(keys).unwrap().read().unwrap()
});

/// Takes four lines: the limits, their unit, every saved value, and the value to judge.
pub(super) fn check(text: &str) -> Option<()> {
    let mut lines = text.lines();
    let (limits, unit, saved) = (lines.next()?, lines.next()?, lines.next()?);
    let limits = Limits::parse(limits, unit).ok()?;
    let value: Number = lines.next()?.parse().ok()?;
    assert_eq!(value.to_string().parse(), Ok(value));

    let stimulus = "4 V".parse().unwrap();
    let applied = Applied {
        wanted: stimulus,
        stimulus,
        uncertainty: 0.01,
        measured: false,
    };
    let known = Known {
        saved: &|_| Ok(saved.to_owned()),
        applied: &BTreeMap::from([(0, applied)]),
        analog: Some(&ANALOG),
    };
    for broken in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert!(!known.admits(&limits, Number::Real(broken)));
    }
    let held = known.hold("value", unit, value, &limits).ok()?;
    let record = held.measurement.unwrap();
    let has_failed = record.verdict == Verdict::Fail;
    assert_eq!(held.fault.is_some(), has_failed);

    // A reader of the record can check the verdict from its numbers.
    let (low, actual, high) = (record.low, record.actual, record.high);
    let has_hole = matches!(limits, Limits::Compared(Comparison::Unequal, _));
    match has_failed {
        true => assert!(has_hole || actual <= low || high <= actual, "{record:?}"),
        false => assert!(low <= actual && actual <= high, "{record:?}"),
    }
    let stored = serde_json::to_string(&record).unwrap();
    let read: Measurement = serde_json::from_str(&stored).expect(&stored);
    assert_eq!(read, record);
    Some(())
}
