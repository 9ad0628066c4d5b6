//! Profiles that extend another: their parameters, and their known deviations.

use hil_report::Verdict::{Fail, KnownDeviation, Pass};
use pretty_assertions::assert_eq;
use rstest::rstest;

use crate::support::{BENCH, Project, Server};

/// A project whose profile has these further lines, the first of them line 3.
fn extending(lines: &str) -> Project {
    let project = Project::new("own");
    let profile = format!("name: own\nextends: generic-modbus\n{lines}\n");
    project.write("fixtures/devices/own.yaml", &profile);
    project
}

#[test]
fn parameters_fill_cases_in_and_choose_them() {
    let project = extending("parameters: { functions: [3], coils: 8..0x0F }");
    project.cases(
        "
  - name: f$f-$(coils.last + 1 - $coils.first)-$coils.count
    matrix: { f: [3, 4] }
    when: [$f in functions, coils.first >= 8, 16 not in coils]
    steps: &steps [{ link: modbus-tcp, send: '01', expect: '02' }]
  - { name: too-few, when: [coils.count > 8], steps: *steps }
  - { name: open-$input-registers.last, steps: *steps }",
    );

    let list = project.hil(&["list", "::t::", "--device", "own"]);

    assert_eq!(list.exits(0).text, "own::t::f3-8-8\n");
}

#[rstest]
#[case("parameters: { coil: 0..7 }", "did you mean `coils`?")]
#[case("parameters: { coils: 7 }", "`coils` is a range")]
#[case("parameters: { coils: 7..0 }", "a rising range")]
#[case(
    "known-deviations: { 'tcp::x*': { breaks: TCP-01, reason: r } }",
    "no case has the id"
)]
#[case(
    "known-deviations: { 'tcp::a-split*': { breaks: TCP-01, reason: r } }",
    "covers [TCP-03], not"
)]
fn a_mistake_in_the_profile_is_shown_at_its_line(#[case] line: &str, #[case] cause: &str) {
    let check = extending(line).hil(&["check", "--device", "own"]);

    check.exits(2).says(cause).says("own.yaml:3");
}

#[rstest]
#[case("coils.last+1 > 0", "is not a number")]
#[case("coils.last + > 0", "is not a sum")]
#[case("coils.last", "is not a condition")]
#[case("3 in function", "did you mean `functions`?")]
fn a_wrong_condition_is_refused(#[case] condition: &str, #[case] cause: &str) {
    let project = extending("parameters: { coils: 0..7 }");
    project.cases(&format!(
        "  - {{ name: a, when: [{condition}], steps: [] }}"
    ));

    let check = project.hil(&["check", "--device", "own"]);

    check.exits(2).says(cause).says("t.yaml:2");
}

#[test]
fn a_deviation_excuses_its_own_cases_while_they_fail() {
    let project = extending("known-deviations: { 't::known-*': { breaks: PDU-02, reason: why } }");
    let server = Server::holding(7);
    project
        .connect(&server)
        .edit(BENCH, "generic-modbus", "own");
    project.cases(
        "
  - name: $kind-$value
    matrix: { kind: [known, other], value: [7, 8] }
    covers: [PDU-02]
    link: modbus-tcp
    steps: [{ send: { function: 3, address: 0, quantity: 1 }, expect: { values: [$value] } }]",
    );

    let run = project.run(&["::t::"]);

    run.verdicts(&[Fail, KnownDeviation, Pass, Fail]);
    assert_eq!(run.case(1).reason.as_deref(), Some("breaks PDU-02: why"));
}

#[test]
fn a_star_in_a_deviation_takes_only_the_cases_that_cover_its_rule() {
    let project = extending("known-deviations: { 't::*': { breaks: PDU-02, reason: why } }");
    let server = Server::holding(7);
    project
        .connect(&server)
        .edit(BENCH, "generic-modbus", "own");
    project.cases(
        "
  - name: $rule
    matrix: { rule: [PDU-01, PDU-02] }
    covers: [$rule]
    link: modbus-tcp
    steps: [{ send: { function: 3, address: 0, quantity: 1 }, expect: { values: [8] } }]",
    );

    project.run(&["::t::"]).verdicts(&[Fail, KnownDeviation]);
}
