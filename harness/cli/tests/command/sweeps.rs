//! The sweep step on the real firmware, behind a front end that a script spoils.

use hil_report::Verdict::{self, Fail, Pass, Skipped};
use hil_report::{Case, Curve};
use pretty_assertions::assert_eq;
use rstest::rstest;

use crate::support::{Outcome, Project};

/// Runs on a unit whose pin lines pass through `spoil`. It has ports 0-7 in µV as `$a` to `$h`, and
/// the peak noise as `$uv` and `$na`.
fn spoilt(project: &Project, spoil: &str, args: &[&str]) -> Outcome {
    let script = format!(
        r#"while read -r word rest; do
  case $word in
    inputs) set -- $rest; a=$1 b=$2 c=$3 d=$4 e=$5 f=$6 g=$7 h=$8; shift 8; {spoil}
      echo inputs $a $b $c $d $e $f $g $h "$@";;
    noise) set -- $rest; uv=$2 na=$3; {spoil}; echo noise $1 $uv $na;;
    *) echo $word $rest;;
  esac
done | hil virtual-unit "$@""#
    );
    let firmware = project.script("unit", &script);
    project.run(&[args, &["--firmware", firmware.to_str().unwrap()]].concat())
}

fn figures(case: &Case, verdict: Verdict) -> Vec<&str> {
    let all = case.measurements.iter();
    let wanted = all.filter(|it| it.figure && it.verdict == verdict);
    wanted.map(|it| it.quantity.as_str()).collect()
}

fn sweeping(given: &str, parts: &str) -> Project {
    let project = Project::new("mcm");
    project.cases(&format!(
        "  - {{ name: s, link: modbus-tcp, given: {{ {given} }}, steps: [{{ sweep: {{ {parts} }} }}] }}"
    ));
    project
}

#[test]
fn defects_within_the_accuracy_fail_their_own_figures() {
    let project = sweeping("scales: { all: 6 }", "range: 4, fine: 6, crosstalk: true");
    let defects = "a=$((a * 9955 / 10000)) b=$((b + 18000)) c=$((c + c * (5000000 - c) / 290000000)) \
        now=$d d=$((d + (last - d) / 600)) last=$now e=$((e / 6000 * 6000)) f=$(((499 * f + g) / 500))";

    let run = spoilt(&project, defects, &["--ideal"]);

    let case = run.verdicts(&[Fail]).case(0);
    let failed = figures(case, Fail);
    let expected = [
        "port 0 gain",
        "port 1 offset",
        "port 2 non-linearity",
        "port 3 hysteresis",
        "port 4 small steps",
        "port 5 crosstalk",
    ];
    assert!(expected.iter().all(|it| failed.contains(it)), "{failed:?}");
    let is_sound = |name: &&str| name.starts_with("port 6") || name.starts_with("port 7");
    assert!(!failed.iter().any(is_sound), "{failed:?}");
    run.says("port 0 gain is -0.4").says("a wrong reference");
    assert_eq!([case.curves.len(), case.exchanges.len()], [16, 1]);
    let page = project.read("reports/report.html");
    assert_eq!(page.matches("<polyline").count(), 16);
    let junit = project.read("reports/junit.xml");
    assert!(junit.contains(r#"name="port 7 crosstalk" value="0 % of span""#));
}

#[test]
fn a_reading_out_of_limits_ends_the_sweep_and_stays_in_its_curve() {
    let run = sweeping("", "range: 2").run(&["--fault", "bow=4"]);

    let case = run.verdicts(&[Fail]).says("port 4 reads").case(0);
    let failed = case.curves.iter().filter(|curve| curve.verdict == Fail);
    let shape = |curve: &Curve| (curve.port, curve.up.len());
    assert_eq!(Vec::from_iter(failed.map(shape)), [(4, 2)]);
    assert_eq!([case.measurements.len(), case.exchanges.len()], [1, 2]);
}

/// A sample with √50 times the noise gives the readings that a fiftieth of the samples would.
#[rstest]
#[case::as_stated(":", 0..0)]
#[case::as_10_for_500("uv=$((uv * 707 / 100))", 0..8)]
#[case::as_500_for_10("na=$((na * 100 / 707))", 8..16)]
fn noise_tells_the_sample_count(#[case] spoil: &str, #[case] ports: std::ops::Range<u16>) {
    let run = spoilt(&Project::new("mcm"), spoil, &["sample-counts-in-mode-5"]);

    let failed = Vec::from_iter(ports.map(|port| format!("port {port} noise")));
    assert_eq!(figures(run.case(0), Fail), failed, "{}", run.text);
    assert_eq!(figures(run.case(0), Pass).len(), 16 - failed.len());
    run.verdicts(&[if failed.is_empty() { Pass } else { Fail }]);
}

#[rstest]
#[case::none(&["--ideal"], "the bench states no `noise` for ports 0-7")]
#[case::too_little(&[], "the noise on ports 0-7 is too small to show")]
fn a_bench_that_cannot_show_noise_skips_the_case(#[case] args: &[&str], #[case] reason: &str) {
    let run = sweeping("", "noise: 32").run(args);

    run.verdicts(&[Skipped]).says(reason);
}

#[rstest]
#[case::offset("range: 2", "a=$((a + 18000))", &["level offset"])]
// At this scale a count is 4 mV, and the source's step is 1 mV.
#[case::dead_band("fine: 5", "a=$((a / 24000 * 24000 + 12000))", &["level small steps"])]
#[case::rounding_alone("fine: 5", ":", &[])]
fn points_are_swept_too(#[case] part: &str, #[case] defect: &str, #[case] failed: &[&str]) {
    let project = sweeping("scales: { 0: 0.25 }", &format!("{part}, points: [level]"));
    let profile = include_str!("../../../../fixtures/devices/mcm.yaml");
    let level = r#"{ table: input, address: 0, type: i16, scale: 4, unit: mV, measures: "{input 0} * 1000" }"#;
    let profile = format!("{profile}points:\n  level: {level}\n");
    project.write("fixtures/devices/mcm.yaml", &profile);

    let run = spoilt(&project, defect, &["--ideal"]);

    let status = i32::from(!failed.is_empty());
    assert_eq!(figures(run.exits(status).case(0), Fail), failed);
}

#[rstest]
#[case("", "", "a sweep needs `range`, `fine`, `crosstalk` or `noise`")]
#[case("", "noise: 5", "give from 32 to 10000")]
#[case("", "range: 1", "give from 2 to 1000")]
#[case("", "fine: 2, shift: 5 %", "`shift` goes with `range`")]
#[case("scales: { all: 20 }", "range: 4", "port 0 is saturated")]
#[case("scales: { all: 0 }", "range: 4", "nothing can be swept")]
fn a_sweep_that_would_show_nothing_is_refused(
    #[case] given: &str,
    #[case] parts: &str,
    #[case] cause: &str,
) {
    let run = sweeping(given, parts).hil(&["check"]);

    run.exits(2).says(cause).says("t.yaml:2");
}
