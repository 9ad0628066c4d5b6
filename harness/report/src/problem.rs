//! A case's problem as text.
//!
//! ```text
//! FAIL mcm::scale::doubles: port 0 reads 2500, outside 4950..5050
//!   --> cases/mcm/scale.yaml:13
//!        applied | 2.5 V
//!   likely cause | the scale was not applied
//!          rerun | hil run mcm::scale::doubles
//! ```

use console::{Style, measure_text_width};

use crate::text::block;
use crate::{Case, Verdict, printable};

/// Colours text, or leaves it plain.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Paint {
    pub colour: bool,
}

impl Paint {
    pub const PLAIN: Self = Self { colour: false };

    pub fn with(self, style: Style, text: &str) -> String {
        style.force_styling(self.colour).apply_to(text).to_string()
    }

    pub fn verdict(self, verdict: Verdict) -> String {
        let style = match verdict {
            Verdict::Pass => Style::new().green(),
            Verdict::Marginal | Verdict::KnownDeviation => Style::new().yellow(),
            Verdict::Skipped => Style::new().cyan(),
            Verdict::Fail => Style::new().red(),
            Verdict::Error => Style::new().magenta(),
        };
        self.with(style.bold(), &verdict.to_string())
    }
}

/// What became of a case, as plain text with no final line feed: id, message, file and line,
/// details, likely cause and the command that reruns it.
pub fn describe(case: &Case) -> String {
    render(case, Paint::PLAIN)
}

pub(crate) fn render(case: &Case, paint: Paint) -> String {
    let id = paint.with(Style::new().bold(), &case.title());
    let mut text = format!("{} {id}", paint.verdict(case.verdict));
    if let Some(headline) = case.headline() {
        text += &format!(": {}", printable(headline));
    }
    let location = case
        .problem
        .as_ref()
        .map_or(&case.location, |p| &p.location);
    let blue = |text: &str| paint.with(Style::new().blue().bold(), text);
    text += &format!("\n  {} {location}", blue("-->"));

    let facts = case.facts();
    let width = |label: &str| measure_text_width(&printable(label));
    let widest = facts.iter().map(|(label, _)| width(label)).max();
    let margin = |used: usize| " ".repeat(2 + widest.unwrap_or(0) - used);
    // The gutter keeps a device's words from starting a line, where CI runners look for commands.
    let gutter = blue("|");
    for (label, fact) in facts {
        let lead = format!("{}{}", margin(width(label)), printable(label));
        let fact = block(fact, &format!("{} {gutter} ", margin(0)));
        text += &format!("\n{lead} {gutter} {fact}");
    }
    text
}

/// A run's error or note, with any further lines set off under the first.
pub(crate) fn remark(label: &str, text: &str) -> String {
    format!("{label}: {}\n", block(text, "  | "))
}

impl Case {
    /// The one line that says why it did not simply pass.
    pub(crate) fn headline(&self) -> Option<&str> {
        let message = self.problem.as_ref().map(|p| p.message.as_str());
        message.or(self.reason.as_deref())
    }

    /// The labelled facts of its problem, in reading order.
    pub(crate) fn facts(&self) -> Vec<(&str, &str)> {
        let Some(problem) = &self.problem else {
            return Vec::new();
        };
        let details = problem.details.iter();
        let mut facts: Vec<_> = details.map(|d| (&*d.label, &*d.text)).collect();
        let notable = self.actions.iter().filter(|action| action.is_notable());
        facts.extend(notable.map(|action| ("hil", &*action.text)));
        facts.extend(problem.cause.as_deref().map(|c| ("likely cause", c)));
        facts.extend(self.reason.as_deref().map(|reason| ("note", reason)));
        facts.extend(self.bench.as_deref().map(|bench| ("bench", bench)));
        if !problem.rerun.is_empty() {
            facts.push(("rerun", &problem.rerun));
        }
        facts
    }
}
