//! `junit.xml`: a suite for each group, and one more for errors outside any case.

use std::io::{self, Write};
use std::time::Duration;

use quick_junit::{NonSuccessKind, Property, Report, TestCase, TestCaseStatus, TestSuite};

use crate::tally::group_by;
use crate::text::block;
use crate::{Case, Run, Verdict, describe, printable};

pub(crate) fn write(run: &Run, out: &mut impl Write) -> io::Result<()> {
    let mut report = Report::new(format!("hil {}", printable(&run.device)));
    report.set_time(time(run.seconds));
    report.timestamp = run.started.parse().ok();
    let identity = identity(run);
    let suite = |name: &str| {
        let mut suite = TestSuite::new(printable(name));
        suite.add_properties(identity.iter().cloned());
        suite
    };

    let errors = run_errors(run);
    if !errors.is_empty() {
        let mut suite = suite("hil");
        suite.add_test_cases(errors);
        report.add_test_suite(suite);
    }
    for (group, cases) in group_by(&run.cases, |case| case.group_and_name().0) {
        let mut suite = suite(group);
        suite.set_time(time(cases.iter().map(|case| case.seconds).sum()));
        suite.add_test_cases(cases.into_iter().map(test_case));
        report.add_test_suite(suite);
    }
    report.serialize(&mut *out).map_err(|error| {
        // quick-junit's own message does not say that the disk is full.
        let cause = std::error::Error::source(&error);
        io::Error::other(cause.map_or(error.to_string(), ToString::to_string))
    })
}

/// CI servers look only at test cases, so whatever spoils the run has to be one.
fn run_errors(run: &Run) -> Vec<TestCase> {
    let mut errors = run.errors.clone();
    if errors.is_empty()
        && run.exit_code() != 0
        && !run.cases.iter().any(|case| case.verdict.is_failure())
    {
        errors.push(format!("the run ended in {}", run.verdict));
    }
    let cases = errors.iter().zip(1..).map(|(error, n)| {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_message(printable(error.lines().next().unwrap_or_default()));
        status.set_type("ERROR").set_description(block(error, ""));
        let mut test = TestCase::new(format!("run-error-{n}"), status);
        test.set_classname("hil");
        test
    });
    cases.collect()
}

fn test_case(case: &Case) -> TestCase {
    let mut status = match case.verdict {
        Verdict::Pass | Verdict::Marginal => TestCaseStatus::success(),
        // JUnit has no expected failure; CI servers know pytest's, which is a skip.
        Verdict::Skipped | Verdict::KnownDeviation => TestCaseStatus::skipped(),
        Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Verdict::Error => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    let reason = printable(case.reason.as_deref().unwrap_or_default());
    match case.verdict {
        Verdict::Pass | Verdict::Marginal => {}
        Verdict::Skipped => {
            status.set_message(reason);
        }
        Verdict::KnownDeviation => {
            status.set_message(format!("known deviation: {reason}"));
            status.set_description(describe(case));
        }
        Verdict::Fail | Verdict::Error => {
            status.set_message(printable(case.headline().unwrap_or_default()));
            status.set_type(case.verdict.to_string());
            status.set_description(describe(case));
        }
    }

    let (group, name) = case.group_and_name();
    let mut test = TestCase::new(case.titled(name), status);
    test.set_classname(printable(group));
    test.set_time(time(case.seconds));
    if matches!(case.verdict, Verdict::Marginal | Verdict::KnownDeviation) {
        test.add_property(Property::new("verdict", case.verdict.to_string()));
    }
    if case.verdict == Verdict::Marginal {
        test.set_system_out(describe(case));
    }
    for action in case.actions.iter().filter(|action| action.is_notable()) {
        test.add_property(Property::new("action", printable(&action.to_string())));
    }
    for figure in case.measurements.iter().filter(|found| found.figure) {
        let value = format!("{} {}", figure.actual, printable(&figure.unit));
        test.add_property(Property::new(printable(&figure.quantity), value));
    }
    if let Some(bench) = &case.bench {
        test.add_property(Property::new("bench", printable(bench)));
    }
    if !case.covers.is_empty() {
        test.add_property(Property::new("covers", printable(&case.covers.join(" "))));
    }
    test
}

fn identity(run: &Run) -> Vec<Property> {
    let is_virtual = run.bench.is_virtual.to_string();
    let properties = [
        ("hil.version", Some(&run.hil_version)),
        ("bench.name", Some(&run.bench.name)),
        ("bench.virtual", Some(&is_virtual)),
        ("firmware.version", run.firmware.version.as_ref()),
        ("firmware.sha256", run.firmware.sha256.as_ref()),
        ("suite.sha256", Some(&run.suite_sha256)),
    ];
    properties
        .into_iter()
        .filter_map(|(name, value)| Some(Property::new(name, printable(value?))))
        .collect()
}

fn time(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or_default()
}
