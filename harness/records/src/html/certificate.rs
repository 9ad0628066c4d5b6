//! One attempt as a page to print: a certificate for the customer, or else a record for the factory.

use hil_report::{Equipment, Verdict, printable};
use maud::{Markup, html};

use super::{Pages, time};
use crate::attempt::name;
use crate::words::number;
use crate::{History, Outcome, Reading, Record, Role};

/// How the description of an instrument says that it has a date.
const CALIBRATED: &str = ", calibrated until ";

impl Pages {
    /// An attempt of a unit. Unless it [certifies](crate::Attempt::certifies), it says that it is no certificate.
    pub fn certificate(self, history: &History, record: &Record) -> Markup {
        let (text, head) = (|key| self.0.text(key), &record.details.letterhead);
        let earlier = history.records.iter().filter(|it| it.id < record.id);
        let earlier: Vec<_> = earlier
            .filter(|it| it.role.reached_the_unit())
            .cloned()
            .collect();
        html! {
            article.records.certificate id={ "attempt-" (record.id) } {
                @if !head.company.is_empty() { p.company { (head.company) } }
                header {
                    h2 { (text(if record.certifies() { "certificate.title" } else { "certificate.none" })) }
                    p.result { (printable(&record.serial)) " " (self.badge(record.outcome)) }
                }
                @for notice in self.notices(record) { p.notice { (notice) } }
                (self.facts(record))
                (self.gaps(record))
                @if !earlier.is_empty() {
                    h3 { (text("certificate.earlier")) }
                    (self.attempts(&earlier, &history.notes, None))
                }
                @if !record.cases.is_empty() { (self.cases(record)) }
                @if !record.measurements.is_empty() { (self.measurements(record)) }
                @if record.certifies() {
                    div.signatures {
                        @for title in &head.signatures { p { (title) } }
                        @if head.signatures.is_empty() { p { (text("certificate.tester")) } p { (text("certificate.approver")) } }
                    }
                }
            }
        }
    }

    /// A case in an operator's words.
    fn step(self, id: &str) -> String {
        self.0.translate(&crate::step(id))
    }

    fn notices(self, record: &Record) -> Vec<String> {
        let mut notices = Vec::new();
        notices.extend(
            record
                .is_virtual()
                .then(|| self.0.text("certificate.virtual").to_owned()),
        );
        if record.role != Role::Unit {
            let role = format!("role.{}", name(record.role));
            notices.push(self.0.fill("certificate.uncounted", &[&self.0.text(&role)]));
        }
        notices.extend(
            record
                .withheld
                .map(|why| self.0.text(&why.key()).to_owned()),
        );
        for later in record.later.iter().filter(|later| later.id != record.id) {
            let result = format!("result.{}", name(later.outcome));
            notices.push(self.0.fill(
                "certificate.superseded",
                &[&time(later.started), &self.0.text(&result)],
            ));
        }
        if record.outcome != Outcome::Pass {
            notices.push(
                self.0
                    .fill("certificate.failed", &[&self.sentence(&record.summary)]),
            );
        }
        notices
    }

    fn facts(self, record: &Record) -> Markup {
        let optional = |text: &Option<String>| text.clone().unwrap_or_default();
        let model = Some(&record.details.letterhead.model).filter(|model| !model.is_empty());
        let mut facts = vec![
            ("record.model", model.unwrap_or(&record.device).clone()),
            (
                "record.mac",
                record
                    .mac
                    .given()
                    .map(|mac| mac.to_string())
                    .unwrap_or_default(),
            ),
            ("record.number", record.id.to_string()),
            ("record.began", time(record.started)),
            (
                "record.finished",
                record.finished.map(time).unwrap_or_default(),
            ),
            (
                "record.station",
                self.0
                    .fill("record.place", &[&record.station, &record.slot]),
            ),
            ("record.operator", record.operator.clone()),
            (
                "record.likely-cause",
                self.sentence(&record.details.likely_cause),
            ),
            ("record.firmware", optional(&record.firmware.version)),
            ("record.image", optional(&record.firmware.sha256)),
            ("record.suite", record.suite_sha256.clone()),
            ("record.hil", record.hil_version.clone()),
        ];
        facts.extend(
            record
                .bench
                .iter()
                .map(|bench| ("record.bench", bench.name.clone())),
        );
        facts.extend(instruments(record).map(|it| {
            let described = match it.description.split_once(CALIBRATED) {
                Some((what, date)) => self.0.fill("record.calibrated", &[&what, &date]),
                None => it.description.clone(),
            };
            ("record.instrument", format!("{}: {described}", it.name))
        }));
        html! { dl { @for (key, fact) in facts { @if !fact.is_empty() {
            dt { (self.0.text(key)) } dd { (printable(&fact)) }
        } } } }
    }

    /// What a reader might take a pass to cover, though it does not.
    fn gaps(self, record: &Record) -> Markup {
        let skipped = record
            .cases
            .iter()
            .filter(|case| case.verdict == Verdict::Skipped);
        let untested = skipped
            .filter(|_| record.outcome == Outcome::Pass)
            .map(|case| {
                let step = self.step(&case.id);
                self.0.fill(
                    "certificate.untested",
                    &[&step, &self.sentence(&case.message)],
                )
            });
        let undated = instruments(record).filter(|it| !it.description.contains(CALIBRATED));
        let undated = undated.map(|it| self.0.fill("certificate.uncalibrated", &[&it.name]));
        let gaps: Vec<_> = untested.chain(undated).collect();
        html! { @if !gaps.is_empty() {
            h3 { (self.0.text("certificate.gaps")) }
            ul.gaps { @for gap in gaps { li { (printable(&gap)) } } }
        } }
    }

    fn cases(self, record: &Record) -> Markup {
        html! {
            h3 { (self.0.text("record.cases")) }
            table.stacked {
                thead { tr { @for key in ["record.case", "record.result", "record.note"] { th { (self.0.text(key)) } } } }
                tbody { @for case in &record.cases {
                    tr { td { (self.step(&case.id)) } td { (self.badge(case.verdict)) } td { (self.sentence(&case.message)) } }
                } }
            }
        }
    }

    fn measurements(self, record: &Record) -> Markup {
        let all = record.readings();
        html! {
            h3 { (self.0.text("record.measurements")) }
            div.wide { table {
                thead { tr {
                    @for key in ["record.port", "record.applied", "record.low", "record.reading", "record.high"] { th.number { (self.0.text(key)) } }
                    th { (self.0.text("record.unit")) } th { (self.0.text("record.result")) }
                } }
                @for readings in all.chunk_by(|a, b| a.case == b.case) { tbody {
                    tr { th.group colspan="7" { (self.step(&readings[0].case)) } }
                    @for reading in readings { tr {
                        @let (applied, places) = decimals(&all, reading);
                        @let even = |value: Option<f64>| value.map(|it| format!("{:.places$}", number(it)));
                        td.number { @match reading.point() { Some(point) => (point), None => (reading.port) } }
                        td.number { @if !reading.stimulus_unit.is_empty() {
                            (format!("{:.applied$}", number(reading.stimulus))) " ± " (number(reading.uncertainty)) " " (reading.stimulus_unit)
                        } }
                        td.number { (even(reading.limits().0).unwrap_or_default()) }
                        td.number { b { (even(Some(reading.value)).unwrap_or_default()) } }
                        td.number { (even(reading.limits().1).unwrap_or_default()) }
                        td { (reading.unit) }
                        td { (self.badge(reading.verdict)) }
                    } }
                } }
            } }
        }
    }
}

/// The sources and meters. Schema 1 did not list the controls, but a relay's description begins with its coil.
fn instruments(record: &Record) -> impl Iterator<Item = &Equipment> {
    let all = record.bench.iter().flat_map(|bench| &bench.instruments);
    all.filter(|it| {
        !record.details.controls.contains(&it.name) && !it.description.starts_with("coil ")
    })
}

/// The decimals of a reading's stimulus, and of its value and limits: the most that any of its kind needs.
fn decimals(all: &[Reading], like: &Reading) -> (usize, usize) {
    let needed = |value: f64| {
        let text = number(value).to_string();
        text.split_once('.').map_or(0, |(_, digits)| digits.len())
    };
    let alike = all
        .iter()
        .filter(|it| it.unit == like.unit && it.point() == like.point());
    alike.fold((0, 0), |(applied, read), it| {
        let values = [it.limits().0, Some(it.value), it.limits().1];
        let read = values
            .into_iter()
            .flatten()
            .map(needed)
            .fold(read, usize::max);
        (applied.max(needed(it.stimulus)), read)
    })
}
