//! Progress on standard output: a live bar on a terminal, a line for each case that runs anywhere else.

mod summary;

use std::collections::HashMap;
use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::problem::{self, Paint};
use crate::text::{count, duration};
use crate::{Case, Run, Verdict, printable};

/// Tells the user how a run is going.
pub struct Console {
    out: Box<dyn Write + Send + Sync>,
    paint: Paint,
    live: bool,
    bar: Option<ProgressBar>,
    total_cases: usize,
    finished: HashMap<String, Verdict>,
    failed: usize,
    errors: usize,
    after_blank_line: bool,
}

impl Console {
    /// A console on standard output. It is live on a terminal unless `CI` is set, and then coloured
    /// unless `NO_COLOR` is. With a total of 0, the count of cases is left open.
    pub fn new(total_cases: usize) -> Self {
        let set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
        let dumb = env::var_os("TERM").is_some_and(|term| term == "dumb");
        let live = io::stdout().is_terminal() && !set("CI") && !dumb;
        let mut this = Self::plain(total_cases, io::stdout());
        this.live = live;
        this.paint.colour = live && !set("NO_COLOR") && console::colors_enabled();
        this
    }

    /// A console that writes plain lines to `out`.
    pub fn plain(total_cases: usize, out: impl Write + Send + Sync + 'static) -> Self {
        Self {
            out: Box::new(out),
            paint: Paint::PLAIN,
            live: false,
            bar: None,
            total_cases,
            finished: HashMap::new(),
            failed: 0,
            errors: 0,
            after_blank_line: true,
        }
    }

    /// Says what is tested, and on which bench.
    pub fn run_started(&mut self, run: &Run) {
        self.print(&summary::opening(run, self.total_cases));
        if self.live && self.total_cases > 0 {
            // A bar that indicatif hides, as it does without TERM, would leave passes unreported.
            self.bar = Some(progress_bar(self.total_cases)).filter(|bar| !bar.is_hidden());
        }
    }

    /// Shows which case is running.
    pub fn case_started(&mut self, id: &str) {
        if let Some(bar) = &self.bar {
            bar.set_message(printable(id).into_owned());
        }
    }

    /// Shows a case's outcome. A second call for the same case revises it.
    pub fn case_finished(&mut self, case: &Case) {
        let earlier = self.finished.insert(case.title(), case.verdict);
        for (total, verdict) in [
            (&mut self.failed, Verdict::Fail),
            (&mut self.errors, Verdict::Error),
        ] {
            *total += usize::from(case.verdict == verdict);
            *total -= usize::from(earlier == Some(verdict));
        }
        if let Some(bar) = &self.bar {
            let failed = (self.failed > 0).then(|| format!("{} failed  ", self.failed));
            let errors = (self.errors > 0).then(|| count(self.errors, "error") + "  ");
            bar.set_position(self.finished.len() as u64);
            bar.set_prefix(failed.into_iter().chain(errors).collect::<String>());
        }
        // The summary names the skipped cases, and the bar counts the passes.
        let told_elsewhere = match case.verdict {
            Verdict::Skipped => true,
            Verdict::Pass => self.bar.is_some(),
            _ => false,
        };
        if told_elsewhere && earlier.is_none() {
            return;
        }

        let revised = earlier.map_or(String::new(), |was| format!("revised from {was} to "));
        let text = if case.verdict.is_failure() {
            let problem = problem::render(case, self.paint);
            format!("{}{revised}{problem}\n\n", self.gap())
        } else {
            let (verdict, id) = (self.paint.verdict(case.verdict), case.title());
            match case.reason.as_deref().or(case.headline()) {
                Some(why) => format!("{revised}{verdict} {id}: {}\n", printable(why.trim_end())),
                None => format!("{revised}{verdict} {id} ({})\n", duration(case.seconds)),
            }
        };
        self.print(&text);
    }

    /// Says what is going on between cases.
    pub fn remark(&mut self, text: &str) {
        let lines: Vec<_> = text.lines().map(printable).collect();
        self.print(&format!("{}{}\n\n", self.gap(), lines.join("\n")));
    }

    /// Prints the summary. `reports_dir` is where the reports are, if they were written.
    pub fn run_finished(&mut self, run: &Run, reports_dir: Option<&Path>) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
        let closing = summary::closing(run, reports_dir, self.paint);
        self.print(&format!("{}{closing}", self.gap()));
    }

    fn gap(&self) -> &'static str {
        if self.after_blank_line { "" } else { "\n" }
    }

    /// One write for each event: nothing waits in a buffer while a slow case runs.
    fn print(&mut self, text: &str) {
        self.after_blank_line = text.ends_with("\n\n");
        let out = &mut self.out;
        let mut write = || out.write_all(text.as_bytes()).and_then(|()| out.flush());
        // A reader that has gone must not stop the run: the bench is still to be made safe.
        let _ = match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        };
    }
}

fn progress_bar(total_cases: usize) -> ProgressBar {
    let template = "[{bar:24}] {pos}/{len}  {elapsed}  {prefix:.red.bold}{wide_msg}";
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = ProgressBar::with_draw_target(Some(total_cases as u64), ProgressDrawTarget::stdout());
    bar.set_style(style.progress_chars("=> "));
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}
