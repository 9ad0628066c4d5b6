//! The end of an attempt, which runs while no other writer does.

use std::collections::{BTreeMap, HashMap};

use hil_report::{Measurement, Run, Verdict};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::attempt::name;
use crate::db::{Db, params};
use crate::error::{Error, Result};
use crate::{CaseResult, Details, Outcome, Reading, Running};
use crate::{counting, deliveries, plain_words, read, say, slots, words};

/// How an attempt ended. It can wait on a disk, as JSON, until the database takes it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conclusion {
    /// The attempt's number.
    pub attempt: i64,
    /// The unit's serial number.
    pub serial: String,
    /// With the two above, it tells this attempt from one of another database.
    started: i64,
    finished: Timestamp,
    /// The verdict.
    pub outcome: Outcome,
    /// What went wrong, in an operator's words.
    pub summary: Option<String>,
    /// Whether the slot held another unit, so that the attempt says nothing about this one.
    pub wrong_unit: bool,
    /// Whether the slot was stopped, so that someone may have repaired it for this test.
    #[serde(default)]
    pub was_stopped: bool,
    /// What the line knew.
    pub details: Details,
    /// The names of those who are owed each verdict.
    pub hooks: Vec<String>,
    /// All that happened.
    pub run: Run,
}

impl Running {
    /// The attempt's end, as of now. Nothing is recorded yet.
    pub fn conclusion(&self, outcome: Outcome, run: Run) -> Conclusion {
        let failed = run.cases.iter().filter(|case| case.verdict.is_failure());
        let mut causes = failed.filter_map(|case| case.problem.as_ref()?.cause.clone());
        Conclusion {
            attempt: self.id,
            serial: self.serial.clone(),
            started: self.started,
            finished: Timestamp::now(),
            outcome,
            summary: plain_words(&run),
            wrong_unit: false,
            was_stopped: false,
            details: Details {
                likely_cause: causes.next(),
                retests: self.retests,
                ..Details::default()
            },
            hooks: Vec::new(),
            run,
        }
    }
}

impl Conclusion {
    /// Sets [`Details::volts`], and says the summary in volts too.
    pub fn set_volts(&mut self, volts: BTreeMap<String, (f64, f64)>) {
        self.details.volts = volts;
        self.summary = words::summary(&self.run, &self.details);
    }
}

pub(crate) fn finish(db: &mut Db, end: &Conclusion) -> Result<()> {
    let (id, outcome, run) = (end.attempt, end.outcome, &end.run);
    let failed =
        plain_words(run).is_some() || matches!(run.verdict, Verdict::Fail | Verdict::Marginal);
    if outcome == Outcome::Running || outcome == Outcome::Pass && failed {
        return Err(Error::Invalid(format!(
            "this run cannot be recorded as {outcome}"
        )));
    }
    let is_finished = db.query(
        "SELECT finished FROM attempts WHERE id = $1 AND serial = $2 AND started = $3",
        &params![id, &end.serial, end.started],
        |row| Ok(row.optional(|row| row.time())?.is_some()),
    )?;
    match is_finished[..] {
        [false] => {}
        // The commit went through, and only its answer was lost.
        [true] => return Ok(()),
        _ => return Err(Error::Invalid(say("why.foreign-result", &[&end.serial]))),
    }
    update_attempt(db, end)?;
    let (cases, readings) = results(run);
    insert_results(db, id, &cases, &readings)?;
    if outcome != Outcome::Pass {
        let report = db.json(run)?;
        db.insert("reports (attempt, run)", &[params![id, &report]])?;
    }
    counting::separate(db)?;
    if outcome.is_verdict() {
        counting::recount(db, std::slice::from_ref(&end.serial))?;
        deliveries::owe(db, id, &end.hooks)?;
    }
    match outcome {
        Outcome::Pass if !end.was_stopped => {
            slots::blame_the_silent(db, id, &end.serial, &end.hooks)
        }
        _ => Ok(()),
    }
}

fn update_attempt(db: &mut Db, end: &Conclusion) -> Result<()> {
    let (run, firmware) = (&end.run, &end.run.firmware);
    let (bench, details) = (db.json(&run.bench)?, db.json(&end.details)?);
    let cause = match end.details.silent {
        true => Some(slots::SILENT.to_owned()),
        false => words::cause(run).filter(|_| end.outcome.is_verdict()),
    };
    db.execute(
        "UPDATE attempts SET finished = $2, outcome = $3, summary = $4, hil_version = $5,
         firmware_version = $6, image = $7, image_sha256 = $8, suite_sha256 = $9, bench = $10,
         bench_kind = $11, cause = $12, details = $13 WHERE id = $1",
        &params![
            end.attempt,
            end.finished.as_microsecond(),
            &name(end.outcome),
            &end.summary,
            &run.hil_version,
            &firmware.version,
            &firmware.image,
            &firmware.sha256,
            &run.suite_sha256,
            &bench,
            counting::kind(&run.bench),
            &cause,
            &details
        ],
    )?;
    if end.wrong_unit {
        let sql = "UPDATE attempts SET role = 'wrong-unit' WHERE id = $1";
        db.execute(sql, &params![end.attempt])?;
    }
    Ok(())
}

fn results(run: &Run) -> (Vec<CaseResult>, Vec<Reading>) {
    let (mut cases, mut readings, mut seen) = (Vec::new(), Vec::new(), HashMap::new());
    for case in &run.cases {
        let problem = case.problem.as_ref().map(|problem| &problem.message);
        let message = problem.or(case.reason.as_ref()).cloned();
        cases.push(CaseResult {
            id: case.id.clone(),
            verdict: case.verdict,
            message,
        });
        for found in &case.measurements {
            let point = (found.port == Measurement::NO_PORT).then_some(&found.quantity);
            let ordinal = seen.entry((&case.id, found.port, point)).or_insert(0);
            *ordinal += 1;
            readings.push(Reading::new(&case.id, *ordinal, found));
        }
    }
    (cases, readings)
}

fn insert_results(db: &mut Db, id: i64, cases: &[CaseResult], readings: &[Reading]) -> Result<()> {
    let cases: Vec<_> = (1_i64..)
        .zip(cases)
        .map(|(number, case)| params![id, number, &case.id, &name(case.verdict), &case.message])
        .collect();
    db.insert("cases (attempt, number, case_id, verdict, message)", &cases)?;
    let readings: Vec<_> = (1_i64..)
        .zip(readings)
        .map(|(number, r)| {
            params![
                id,
                number,
                &r.case,
                i64::from(r.port),
                i64::from(r.ordinal),
                &r.quantity,
                r.stimulus,
                &r.stimulus_unit,
                r.uncertainty,
                r.value,
                r.low,
                r.high,
                r.guard,
                &r.unit,
                r.counts,
                &name(r.verdict)
            ]
        })
        .collect();
    db.insert(
        &format!("measurements (attempt, number, {})", read::READING),
        &readings,
    )
}
