//! A unit's attempts, and what people decided between them.

use hil_report::printable;
use maud::{Markup, html};

use super::{Pages, time};
use crate::attempt::name;
use crate::{Attempt, History, Note, Record, Role};

impl Pages {
    /// A unit's attempts, each with a link to its certificate or record, and to its report if it has one.
    pub fn history(
        self,
        history: &History,
        certificate_href: &dyn Fn(&Attempt) -> String,
        report_href: &dyn Fn(&Attempt) -> Option<String>,
    ) -> Markup {
        let text = |key| self.0.text(key);
        let links = |record: &Record| {
            html! {
                a href=(certificate_href(record)) {
                    (text(if record.certifies() { "record.certificate" } else { "record.record" }))
                }
                @if let Some(href) = report_href(record).filter(|_| record.has_report) {
                    " " a.report href=(href) { (text("record.report")) }
                }
            }
        };
        html! {
            section.records {
                h2 { (self.0.fill("history.title", &[&printable(&history.serial)])) }
                @if let Some(current) = history.current() {
                    p {
                        (text("history.latest")) ": " (self.result(current))
                        @if let Some(mac) = current.mac.given() { ". " (text("record.mac")) " " (mac) "." }
                    }
                    @if let Some(why) = current.withheld { p.notice { (self.0.text(&why.key())) } }
                    (self.attempts(&history.records, &history.notes, Some(&links)))
                } @else {
                    p { (text("why.unknown-serial")) }
                }
            }
        }
    }

    /// A unit's history, and after it each attempt in full, the latest first.
    pub fn dossier(
        self,
        history: &History,
        report_href: &dyn Fn(&Attempt) -> Option<String>,
    ) -> Markup {
        html! {
            (self.history(history, &|attempt| format!("#attempt-{}", attempt.id), report_href))
            @for record in history.records.iter().rev() { (self.certificate(history, record)) }
        }
    }

    /// An outcome, and whatever keeps it from meaning what it says.
    fn result(self, record: &Record) -> Markup {
        html! {
            (self.badge(record.outcome))
            @if record.role != Role::Unit {
                " (" (self.0.text(&format!("role.{}", name(record.role)))) ")"
            } @else if record.is_virtual() {
                " (" (self.0.text("role.virtual")) ")"
            }
        }
    }

    /// With `links` it is for the factory, and says who tested the unit where.
    pub(super) fn attempts(
        self,
        records: &[Record],
        notes: &[Note],
        links: Option<&dyn Fn(&Record) -> Markup>,
    ) -> Markup {
        let text = |key| self.0.text(key);
        let places = [
            "record.station",
            "record.slot",
            "record.operator",
            "record.firmware",
        ];
        html! {
            table.stacked {
                thead { tr {
                    th { (text("record.began")) } th { (text("record.result")) }
                    @if links.is_some() { @for key in places { th { (text(key)) } } }
                    th { (text("record.problem")) }
                    @if links.is_some() { th {} }
                } }
                tbody { @for record in records {
                    tr {
                        td.time { (time(record.started)) }
                        td { (self.result(record)) }
                        @if links.is_some() {
                            @let firmware = record.firmware.version.clone().unwrap_or_default();
                            @for (key, fact) in places.iter().zip([&record.station, &record.slot, &record.operator, &firmware]) {
                                td data-label=(text(key)) { (printable(fact)) }
                            }
                        }
                        td {
                            // What went wrong with a station is nothing for a customer.
                            @if links.is_some() || record.outcome.is_verdict() { (self.sentence(&record.summary)) }
                            @if links.is_some() && record.details.likely_cause.is_some() {
                                br; (text("record.likely-cause")) ": " (self.sentence(&record.details.likely_cause))
                            }
                        }
                        @if let Some(links) = links { td.links { (links(record)) } }
                    }
                    @for note in notes.iter().filter(|note| note.attempt == record.id) {
                        tr.note {
                            td.time { (time(note.written)) }
                            td colspan=(if links.is_some() { 7 } else { 2 }) {
                                (self.0.fill(&format!("note.{}", name(note.kind)), &[&printable(&note.author), &printable(&note.words)]))
                            }
                        }
                    }
                } }
            }
        }
    }
}
