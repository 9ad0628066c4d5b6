//! Reading attempts back.

use std::collections::BTreeMap;

use hil_report::Firmware;

use crate::db::{Db, Row, Value, params};
use crate::error::Result;
use crate::{
    Attempt, CaseResult, Filter, History, Later, Mac, Note, NoteKind, Outcome, Reading, Record,
    Role, Withheld, units,
};

/// How many attempts are in memory at once, where there may be any number.
pub(crate) const BATCH: usize = 200;

/// The columns of a [`Reading`], in the order of its fields.
pub(crate) const READING: &str = "case_id, port, ordinal, quantity, stimulus, stimulus_unit, \
    uncertainty, value, low, high, guard, unit, counts, verdict";

/// The attempts that are recorded as running, but whose lock nobody holds.
pub(crate) fn abandoned(db: &mut Db) -> Result<Vec<i64>> {
    // Without the order, SQLite scans every attempt instead of the index of running ones.
    let sql = "SELECT id FROM attempts WHERE outcome = 'running' ORDER BY serial";
    let mut dead = Vec::new();
    for id in db.query(sql, &[], Row::int)? {
        if !db.is_locked(id)? {
            dead.push(id);
        }
    }
    Ok(dead)
}

/// A condition for the attempts that a filter takes, and its parameters.
pub(crate) fn within(filter: &Filter) -> (String, Vec<Value>) {
    let range = filter.window.micros();
    let mut sql = "started >= $1 AND started < $2".to_owned();
    let mut values = params![range.start, range.end];
    for (column, wanted) in [
        ("attempts.serial", &filter.window.serial),
        // As an expression, or SQLite would read all of a station's attempts by slot, and not a period's by time.
        ("station || ''", &filter.station),
        ("slot", &filter.slot),
        ("firmware_version", &filter.firmware),
    ] {
        if wanted.is_some() {
            values.push(wanted.into());
            sql += &format!(" AND {column} = ${}", values.len());
        }
    }
    (sql, values)
}

/// The `FROM` and `WHERE` of the units whose first verdict a filter takes, and their parameters.
pub(crate) fn first_verdicts(filter: &Filter) -> (String, Vec<Value>) {
    let (within, values) = within(filter);
    let sql = match filter.is_by_time() {
        true => "units WHERE first_started >= $1 AND first_started < $2".to_owned(),
        false => format!(
            "attempts JOIN units ON units.serial = attempts.serial AND first_attempt = id WHERE {within}"
        ),
    };
    (sql, values)
}

pub(crate) fn ids(db: &mut Db, filter: &Filter) -> Result<Vec<i64>> {
    let (within, values) = within(filter);
    db.query(
        &format!("SELECT id FROM attempts WHERE {within} ORDER BY id"),
        &values,
        Row::int,
    )
}

pub(crate) fn history(db: &mut Db, serial: &str, dead: &[i64]) -> Result<History> {
    let sql = "SELECT id FROM attempts WHERE serial = $1";
    let ids = db.query(sql, &params![serial], Row::int)?;
    let mut records = records(db, &ids, dead)?;
    let sql =
        "SELECT attempt, kind, written, author, words FROM notes JOIN attempts ON id = attempt
               WHERE serial = $1 AND kind IN ('release', 'dead') ORDER BY written";
    let notes = db.query(sql, &params![serial], |row| {
        Ok(Note {
            attempt: row.int()?,
            kind: row.name()?,
            written: row.time()?,
            author: row.text()?,
            words: row.text()?,
        })
    })?;
    let mut later = Vec::new();
    for record in records.iter_mut().rev() {
        record.withheld = withheld(db, record, &notes)?;
        let Record {
            attempt,
            role,
            withheld,
            ..
        } = record;
        let own = Later {
            id: attempt.id,
            started: attempt.started,
            outcome: attempt.outcome,
        };
        attempt
            .later
            .extend((*role != Role::Unit || withheld.is_some()).then_some(own));
        attempt.later.extend(&later);
        if role.reached_the_unit() {
            later.insert(0, own);
        }
    }
    let serial = serial.to_owned();
    Ok(History {
        serial,
        records,
        notes,
    })
}

fn withheld(db: &mut Db, record: &Record, notes: &[Note]) -> Result<Option<Withheld>> {
    if record.outcome != Outcome::Pass || record.role != Role::Unit {
        return Ok(None);
    }
    let follows = |note: &Note| note.kind == NoteKind::Release && note.attempt == record.id;
    if notes.iter().any(follows) {
        return Ok(Some(Withheld::Repaired));
    }
    Ok(match record.details.retests {
        Some(retests) if !units::has_verdict_left(db, &record.serial, retests, record.id)? => {
            Some(Withheld::NoRetest)
        }
        _ => None,
    })
}

/// Each comes from its unit's history, so that it knows whether it is superseded.
pub(crate) fn latest(
    db: &mut Db,
    filter: &Filter,
    count: u32,
    dead: &[i64],
) -> Result<Vec<Record>> {
    let (within, values) = within(filter);
    let sql = format!(
        "SELECT id, serial FROM attempts WHERE {within} ORDER BY started DESC LIMIT {count}"
    );
    let found = db.query(&sql, &values, |row| Ok((row.int::<i64>()?, row.text()?)))?;
    let mut latest = Vec::new();
    for (id, serial) in found.into_iter().rev() {
        latest.extend(history(db, &serial, dead)?.record(id).cloned());
    }
    Ok(latest)
}

/// These attempts, oldest first. Those among `dead` that have not ended are interrupted.
pub(crate) fn records(db: &mut Db, ids: &[i64], dead: &[i64]) -> Result<Vec<Record>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let ids = ids.iter().map(i64::to_string).collect::<Vec<_>>().join(",");
    let sql = format!(
        "SELECT id, serial, COALESCE(attempts.mac, units.mac), device, station, slot, operator, started,
         finished, outcome, summary, hil_version, firmware_version, image, image_sha256, suite_sha256, bench,
         role, details, (SELECT COUNT(*) FROM reports WHERE attempt = id)
         FROM attempts JOIN units USING (serial) WHERE id IN ({ids})"
    );
    let mut records = BTreeMap::new();
    for mut record in db.query(&sql, &[], record)? {
        if record.outcome == Outcome::Running && dead.contains(&record.id) {
            record.attempt.outcome = Outcome::Interrupted;
        }
        records.insert(record.id, record);
    }
    let theirs = format!("WHERE attempt IN ({ids}) ORDER BY attempt, number");
    let sql = format!("SELECT attempt, case_id, verdict, message FROM cases {theirs}");
    for (id, case) in db.query(&sql, &[], |row| Ok((row.int()?, case(row)?)))? {
        records
            .entry(id)
            .and_modify(|record| record.attempt.cases.push(case));
    }
    let sql = format!("SELECT attempt, {READING} FROM measurements {theirs}");
    for (id, reading) in db.query(&sql, &[], |row| Ok((row.int()?, reading(row)?)))? {
        records
            .entry(id)
            .and_modify(|record| record.attempt.measurements.push(reading));
    }
    Ok(records.into_values().collect())
}

fn record(row: &mut Row) -> std::result::Result<Record, String> {
    Ok(Record {
        attempt: attempt(row)?,
        role: row.name()?,
        details: row.optional(Row::json)?.unwrap_or_default(),
        has_report: row.int::<i64>()? > 0,
        withheld: None,
    })
}

fn attempt(row: &mut Row) -> std::result::Result<Attempt, String> {
    Ok(Attempt {
        id: row.int()?,
        serial: row.text()?,
        mac: Mac(row.int()?),
        device: row.text()?,
        station: row.text()?,
        slot: row.text()?,
        operator: row.text()?,
        started: row.time()?,
        finished: row.optional(Row::time)?,
        outcome: row.name()?,
        summary: row.optional(Row::text)?,
        hil_version: row.text()?,
        firmware: Firmware {
            version: row.optional(Row::text)?,
            image: row.optional(Row::text)?,
            sha256: row.optional(Row::text)?,
        },
        suite_sha256: row.text()?,
        bench: row.optional(Row::json)?,
        cases: Vec::new(),
        measurements: Vec::new(),
        later: Vec::new(),
    })
}

fn case(row: &mut Row) -> std::result::Result<CaseResult, String> {
    Ok(CaseResult {
        id: row.text()?,
        verdict: row.name()?,
        message: row.optional(Row::text)?,
    })
}

fn reading(row: &mut Row) -> std::result::Result<Reading, String> {
    Ok(Reading {
        case: row.text()?,
        port: row.int()?,
        ordinal: row.int()?,
        quantity: row.text()?,
        stimulus: row.real()?,
        stimulus_unit: row.text()?,
        uncertainty: row.real()?,
        value: row.real()?,
        low: row.real()?,
        high: row.real()?,
        guard: row.real()?,
        unit: row.text()?,
        counts: row.real()?,
        verdict: row.name()?,
    })
}
