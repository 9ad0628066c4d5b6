//! The `generic-modbus` suite against a sound server, and against that server with one bug at a time.
//!
//! A URL marks a bug that is rebuilt from a public report.

mod pdu;
mod wire;

use hil_report::Verdict::{Fail, Pass, Skipped};
use pretty_assertions::assert_eq;
use rstest::rstest;

use crate::support::{BENCH, Project};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Bug {
    None,

    UnknownFunctionIsAFailure,
    ReadsPastTheEnd,
    IgnoresSurplus,
    WritesWhatItCan,
    /// <https://github.com/luizcantoni/mudbus/issues/2>
    WritesThePadding,
    /// <https://github.com/brainelectronics/micropython-modbus/issues/24>
    SingleWriteClearsTheRest,
    WritesOneTooMany,
    PlainOrMask,
    NoCheckOfAddresses,
    NoCheckOfCounts,
    ReadsBeforeItWrites,
    OneAddressForBoth,
    CarelessDiagnostics,
    OneObjectAsAsked,

    FixedUnit(u8),
    FixedUnitInExceptions,
    ServesOnlyItsUnit,
    HasNoMapForOtherUnits,
    KeepsTheFirstId,
    OneReadIsOneRequest,
    /// <https://github.com/debevv/nanoMODBUS/issues/67>
    ReadsWhatTheFunctionNeeds,
    /// <https://github.com/yaacov/node-modbus-serial/pull/292>
    OneBufferForAll,
    /// <https://github.com/simpleiot/simpleiot/issues/163>
    LeaksSlots,
    RepliesToTheNewest,
    ClosesAllAtOnce,

    RefusesBeforeItChecksTheUnit,
    /// <https://github.com/NModbus4/NModbus4/issues/88>
    TripsOverReplies,
    DropsBroadcasts,
    BadChecksumOnExceptions,
    ChecksNothing,
    LowerCase,
    FramesByLine,
    Impatient,
    NeverGivesUp,
}

const NOTHING: &str = "";
const WRITABLE: &str = "writable-registers: 10..209, writable-coils: 10..209";
const ALL: &str = "functions: [1, 2, 3, 4, 5, 6, 7, 8, 15, 16, 17, 22, 23, 43], \
    coils: 10..209, discrete-inputs: 10..209, holding-registers: 10..209, input-registers: 10..209, \
    writable-registers: 10..209, writable-coils: 10..209, tcp-transactions: 2, tcp-connections: 2";

/// A server with this bug, and a profile with these parameters.
fn project(link: &str, bug: Bug, parameters: &str) -> Project {
    let project = Project::new("own");
    let profile = format!("name: own\nextends: generic-modbus\nparameters: {{ {parameters} }}\n");
    let bench = format!(
        "device: own.yaml\nallow: [write]\nprovides: [alone-on-the-line]\nlinks:\n  modbus-{link}: {{ {} }}\n",
        wire::serve(link, bug)
    );
    project.write("own.yaml", &profile).write(BENCH, &bench);
    project
}

#[rstest]
fn a_sound_server_passes_every_case(#[values("tcp", "rtu", "ascii")] link: &str) {
    let run = project(link, Bug::None, ALL).run(&[]);

    let cases = &run.exits(0).report().cases;
    let (own, others): (Vec<_>, Vec<_>) = cases.iter().partition(|case| case.id.contains(link));
    assert!(own.len() > 80 && own.iter().all(|case| case.verdict == Pass));
    assert!(others.iter().all(|case| case.verdict == Skipped));
}

/// Every case that `filter` names must fail, each against a new server, with `words` in its message.
#[rstest]
#[case(
    Bug::FixedUnitInExceptions,
    "tcp",
    NOTHING,
    "echoes-unit",
    "unit id is 01"
)]
#[case(Bug::FixedUnit(1), "tcp", NOTHING, "echoes-unit", "unit id is 01")]
#[case(
    Bug::FixedUnit(255),
    "tcp",
    NOTHING,
    "echoes-the-header",
    "unit id is FF"
)]
#[case(Bug::ServesOnlyItsUnit, "tcp", NOTHING, "answers-unit-255", "no reply")]
#[case(
    Bug::HasNoMapForOtherUnits,
    "tcp",
    ALL,
    "unit-255-reads",
    "function is 83"
)]
#[case(
    Bug::KeepsTheFirstId,
    "tcp",
    ALL,
    "twice-in-one-segment",
    "transaction id"
)]
#[case(Bug::KeepsTheFirstId, "tcp", ALL, "a-second-request", "transaction id")]
#[case(Bug::OneReadIsOneRequest, "tcp", NOTHING, "a-split-header", "no reply")]
#[case(
    Bug::ReadsWhatTheFunctionNeeds,
    "tcp",
    NOTHING,
    "the-request-after",
    ""
)]
#[case(Bug::OneBufferForAll, "tcp", NOTHING, "in-mid-request", "")]
#[case(Bug::LeaksSlots, "tcp", NOTHING, "come-and-go", "")]
#[case(Bug::RepliesToTheNewest, "tcp", ALL, "its-own-reply", "")]
#[case(Bug::ClosesAllAtOnce, "tcp", ALL, "outlasts", "closed")]
#[case(
    Bug::UnknownFunctionIsAFailure,
    "tcp",
    NOTHING,
    "unknown-with-data",
    "exception is 04"
)]
#[case(Bug::ReadsPastTheEnd, "tcp", NOTHING, "truncated", "function is")]
#[case(
    Bug::ReadsPastTheEnd,
    "rtu",
    WRITABLE,
    "truncated-write-of",
    "function is"
)]
#[case(Bug::ReadsPastTheEnd, "tcp", ALL, "changes-nothing", "reads 4369")]
#[case(
    Bug::IgnoresSurplus,
    "tcp",
    WRITABLE,
    "overlong-write",
    "function is 10"
)]
#[case(Bug::WritesWhatItCan, "tcp", ALL, "refused-", "expected 0")]
#[case(Bug::WritesThePadding, "tcp", ALL, "15-spares", "expected 05")]
#[case(
    Bug::SingleWriteClearsTheRest,
    "tcp",
    ALL,
    "function-5-spares",
    "expected 05"
)]
#[case(
    Bug::SingleWriteClearsTheRest,
    "tcp",
    ALL,
    "function-6-spares",
    "register 2 reads 0"
)]
#[case(Bug::WritesOneTooMany, "tcp", ALL, "16-spares", "register 2 reads 0")]
#[case(Bug::DropsBroadcasts, "ascii", ALL, "a-write-for-all", "expected")]
#[case(Bug::PlainOrMask, "tcp", ALL, "a-mask-write-over", "register 0 reads")]
#[case(
    Bug::NoCheckOfAddresses,
    "tcp",
    ALL,
    "outside-the-block",
    "function is"
)]
#[case(Bug::NoCheckOfCounts, "tcp", ALL, "::counts-", "function is 17")]
#[case(Bug::NoCheckOfCounts, "tcp", ALL, "the-most", "length is")]
#[case(Bug::ReadsBeforeItWrites, "tcp", ALL, "before-the-read", "reads 0")]
#[case(
    Bug::OneAddressForBoth,
    "tcp",
    ALL,
    "their-own-addresses",
    "expected 4660"
)]
#[case(Bug::CarelessDiagnostics, "rtu", ALL, "::status", "CRC is")]
#[case(Bug::CarelessDiagnostics, "rtu", ALL, "loopback", "expected A5 37")]
#[case(Bug::CarelessDiagnostics, "rtu", ALL, "sub-function", "function is 08")]
#[case(Bug::CarelessDiagnostics, "ascii", ALL, "server-id", "byte count")]
#[case(Bug::OneObjectAsAsked, "rtu", ALL, "identification", "")]
#[case(
    Bug::RefusesBeforeItChecksTheUnit,
    "rtu",
    NOTHING,
    "for-a",
    "expected silence"
)]
#[case(
    Bug::RefusesBeforeItChecksTheUnit,
    "ascii",
    NOTHING,
    "a-read-for",
    "expected silence"
)]
#[case(
    Bug::RefusesBeforeItChecksTheUnit,
    "ascii",
    NOTHING,
    "function-for-all",
    "expected silence"
)]
#[case(
    Bug::TripsOverReplies,
    "ascii",
    NOTHING,
    "::another-device",
    "no valid reply"
)]
#[case(
    Bug::BadChecksumOnExceptions,
    "rtu",
    NOTHING,
    "an-exception-is-framed",
    "CRC is"
)]
#[case(
    Bug::BadChecksumOnExceptions,
    "ascii",
    NOTHING,
    "replies-are-framed",
    "LRC is"
)]
#[case(Bug::LowerCase, "ascii", NOTHING, "replies-are-framed", "")]
#[case(Bug::ChecksNothing, "ascii", NOTHING, "bad-lrc", "expected silence")]
#[case(
    Bug::ChecksNothing,
    "ascii",
    NOTHING,
    "stray-letter",
    "expected silence"
)]
#[case(Bug::FramesByLine, "ascii", NOTHING, "a-request-after", "no reply")]
#[case(Bug::FramesByLine, "ascii", NOTHING, "no-end", "no valid reply")]
#[case(Bug::Impatient, "ascii", NOTHING, "waits-through", "no reply")]
#[case(Bug::NeverGivesUp, "ascii", NOTHING, "gives-up", "expected silence")]
fn a_bug_fails_its_cases(
    #[case] bug: Bug,
    #[case] link: &str,
    #[case] parameters: &str,
    #[case] filter: &str,
    #[case] words: &str,
) {
    let listed = project(link, bug, parameters).hil(&["list", filter, "--device", "own.yaml"]);
    let ids = listed.exits(0).text.lines();
    let ids: Vec<&str> = ids.filter(|id| id.contains(link)).collect();

    assert!(!ids.is_empty());
    for id in ids {
        let run = project(link, bug, parameters).run(&[id, "--exact"]);

        run.verdicts(&[Fail]);
        assert!(run.problem(0).message.contains(words), "{}", run.text);
    }
}

#[test]
fn a_server_that_ignores_other_units_is_not_blamed_for_their_echo() {
    let run = project("tcp", Bug::ServesOnlyItsUnit, NOTHING).run(&["::units::"]);

    run.verdicts(&[Pass, Pass, Pass, Fail]);
}

#[test]
fn a_device_behind_a_gateway_gets_only_its_own_unit_id() {
    let project = project("tcp", Bug::ServesOnlyItsUnit, "gateway: 1");

    let list = project.hil(&["list", "--device", "own.yaml"]);

    assert!(!list.exits(0).text.contains("::units::"), "{}", list.text);
}

#[test]
fn a_deviation_from_a_rule_that_a_case_once_covered_no_longer_applies() {
    let project = project("tcp", Bug::UnknownFunctionIsAFailure, NOTHING);
    let entry = "known-deviations: { 'tcp::a-split-header': { breaks: PDU-01, reason: r } }\n";
    project.write("own.yaml", &(project.read("own.yaml") + entry));

    let run = project.run(&["a-split-header"]);

    run.verdicts(&[Pass]);
    assert_eq!(run.case(0).covers, ["TCP-03"]);
}

/// A pty keeps 8 bits whatever it is told, so only the call itself shows what a real port would get.
#[test]
fn an_ascii_port_is_set_to_7_data_bits() {
    let project = project("ascii", Bug::None, NOTHING);
    let traced = "-f -o trace -e trace=ioctl hil run replies-are-framed --bench";

    let run = project.finish(project.command("strace").args(traced.split(' ')).arg(BENCH));

    run.verdicts(&[Pass]);
    assert!(
        project.read("trace").contains("|CS7|"),
        "{}",
        project.read("trace")
    );
    project.edit(BENCH, "modbus-ascii", "modbus-rtu");
    project
        .run(&[])
        .exits(2)
        .says("`modbus-rtu` needs 8 data bits");
}
