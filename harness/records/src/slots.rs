//! What a slot's attempts say about the slot, and about the units that were silent in it.

use jiff::Timestamp;

use crate::db::{Access, Db, Row, params};
use crate::error::{Error, Result};
use crate::{NoteKind, Outcome, Role, Store, counting, deliveries, say, units};

/// The cause of an attempt whose unit did not answer, and the case that it is counted under.
pub(crate) const SILENT: &str = "no-answer";
/// How many of a slot's last attempts are looked at.
const MEMORY: u32 = 200;

/// How a slot has done lately.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SlotRecord {
    /// The unit that was last tested there, unless it has been seen elsewhere since.
    pub occupant: Option<String>,
    /// How many failures with one cause have come in a row, since it last passed or was resumed.
    pub failures: u32,
    /// Whether a known-good unit has passed there in the period, and none has failed since.
    pub is_checked: bool,
}

/// One attempt in a slot.
struct Visit {
    id: i64,
    serial: String,
    role: Role,
    outcome: Outcome,
    cause: Option<String>,
    /// Someone has looked at the slot after it.
    is_resumed: bool,
}

impl Store {
    /// How a slot has done. A known-good unit counts from `since`.
    pub fn slot(&mut self, station: &str, slot: &str, since: Timestamp) -> Result<SlotRecord> {
        self.db.transaction(Access::Read, |db| {
            let visits = visits(db, station, slot, i64::MAX)?;
            let failed = unresolved(&visits).filter(|visit| visit.role == Role::Unit);
            let causes: Vec<_> = failed.filter_map(|visit| visit.cause.as_ref()).collect();
            // The expression keeps SQLite to the index by time.
            let checks = db.query(
                "SELECT outcome FROM attempts WHERE started >= $3 AND station || '' = $1 AND slot = $2
                 AND role = 'known-good' AND outcome NOT IN ('running', 'aborted', 'interrupted')
                 ORDER BY started DESC LIMIT 1",
                &params![station, slot, since.as_microsecond()],
                Row::name::<Outcome>,
            )?;
            // A refused scan moves no unit. It shows only that the scanned one is not there.
            let refused = visits.iter().take_while(|it| it.role == Role::WrongUnit);
            let refused: Vec<_> = refused.map(|visit| &visit.serial).collect();
            let is_there =
                |visit: &&Visit| visit.role == Role::Unit && !refused.contains(&&visit.serial);
            let occupant = match visits.get(refused.len()).filter(is_there) {
                Some(visit) if is_latest(db, visit.id, &visit.serial)? => {
                    Some(visit.serial.clone())
                }
                _ => None,
            };
            Ok(SlotRecord {
                occupant,
                failures: causes.iter().take_while(|it| **it == causes[0]).count() as u32,
                is_checked: checks == [Outcome::Pass],
            })
        })
    }

    /// Records that someone has looked at a slot, which ends its run of failures.
    pub fn resume(&mut self, station: &str, slot: &str, author: &str) -> Result<()> {
        self.db.transaction(Access::Write, |db| {
            let last = visits(db, station, slot, i64::MAX)?.into_iter().next();
            last.map_or(Ok(()), |last| {
                units::write_note(db, last.id, NoteKind::Resume, author, "")
            })
        })
    }

    /// Records a scan of this serial, whether or not a test follows. If its unit was last silent, no other
    /// unit's pass shows it to be dead any more.
    pub fn note_scan(&mut self, serial: &str) -> Result<()> {
        let history = self.unit(serial)?;
        let Some(silent) = history.current().filter(|it| it.is_in_doubt()) else {
            return Ok(());
        };
        self.db.transaction(Access::Write, |db| {
            units::write_note(db, silent.id, NoteKind::Rescan, "hil", "")
        })
    }

    /// Makes a FAIL of an attempt whose unit did not answer, on the word of someone who checked the cables.
    pub fn confirm_dead(&mut self, attempt: i64, author: &str, hooks: &[String]) -> Result<()> {
        self.db.transaction(Access::Write, |db| {
            let sql = "SELECT serial FROM attempts WHERE id = $1 AND cause = $2 AND outcome = 'error' AND role = 'unit'";
            match db.query(sql, &params![attempt, SILENT], Row::text)?.pop() {
                Some(serial) if is_latest(db, attempt, &serial)? => {
                    units::write_note(db, attempt, NoteKind::Dead, author, "")?;
                    blame(db, attempt, serial, &say("why.dead-confirmed", &[]), hooks)
                }
                _ => Err(Error::Invalid(say("why.not-in-doubt", &[]))),
            }
        })
    }
}

/// The attempts in a slot before this one, the latest first.
fn visits(db: &mut Db, station: &str, slot: &str, before: i64) -> Result<Vec<Visit>> {
    let sql = format!(
        "SELECT id, serial, role, outcome, cause, (SELECT COUNT(*) FROM notes WHERE attempt = id AND kind = 'resume')
         FROM attempts WHERE station = $1 AND slot = $2 AND id < $3 AND role <> 'practice' ORDER BY id DESC LIMIT {MEMORY}"
    );
    db.query(&sql, &params![station, slot, before], |row| {
        Ok(Visit {
            id: row.int()?,
            serial: row.text()?,
            role: row.name()?,
            outcome: row.name()?,
            cause: row.optional(Row::text)?,
            is_resumed: row.int::<i64>()? > 0,
        })
    })
}

/// Those since the slot last passed a unit, or was looked at.
fn unresolved(visits: &[Visit]) -> impl Iterator<Item = &Visit> {
    let visits = visits.iter();
    visits.take_while(|visit| visit.outcome != Outcome::Pass && !visit.is_resumed)
}

fn is_latest(db: &mut Db, attempt: i64, serial: &str) -> Result<bool> {
    let sql = "SELECT MAX(id) FROM attempts WHERE serial = $1 AND role IN ('unit', 'known-good')";
    Ok(db.number(sql, &params![serial])? == Some(attempt))
}

/// Whether a silent attempt is all that is known of its unit. If the serial was scanned again, some unit
/// may have answered for it. One that has answered before may have been in another slot.
fn is_only_silent(db: &mut Db, visit: &Visit) -> Result<bool> {
    let sql = format!(
        "SELECT MAX(id) FROM attempts JOIN units USING (serial) WHERE serial = $1
         AND (id > $3 OR identity IS NOT NULL OR {} AND COALESCE(cause, '') <> $2
         OR EXISTS (SELECT 1 FROM notes WHERE attempt = $3 AND kind = 'rescan'))",
        counting::VERDICTS
    );
    let other = db.number(&sql, &params![&visit.serial, SILENT, visit.id])?;
    Ok(other.is_none())
}

/// A pass shows that the slot is good, so the units that were silent in it just before are dead.
pub(crate) fn blame_the_silent(
    db: &mut Db,
    passed: i64,
    serial: &str,
    hooks: &[String],
) -> Result<()> {
    let sql = "SELECT station, slot FROM attempts WHERE id = $1 AND role <> 'practice'";
    let place = db.query(sql, &params![passed], |row| Ok((row.text()?, row.text()?)))?;
    for (station, slot) in place {
        let visits = visits(db, &station, &slot, passed)?;
        // A good unit that had trouble there shows that the slot was at fault, and has been repaired since.
        let shows_a_fault = |it: &Visit| match it.role {
            Role::KnownGood => it.outcome != Outcome::Aborted,
            _ => it.serial == serial && it.cause.as_deref() == Some(SILENT),
        };
        if unresolved(&visits).any(shows_a_fault) {
            continue;
        }
        // The unit that a refused scan has met may be the one that was silent before it.
        for visit in unresolved(&visits).take_while(|it| it.role != Role::WrongUnit) {
            let in_doubt =
                visit.outcome == Outcome::Error && visit.cause.as_deref() == Some(SILENT);
            if in_doubt && visit.role == Role::Unit && is_only_silent(db, visit)? {
                blame(
                    db,
                    visit.id,
                    visit.serial.clone(),
                    &say("why.dead-shown", &[]),
                    hooks,
                )?;
            }
        }
    }
    Ok(())
}

fn blame(db: &mut Db, attempt: i64, serial: String, why: &str, hooks: &[String]) -> Result<()> {
    let sql = "UPDATE attempts SET outcome = 'fail', summary = $2 WHERE id = $1";
    db.execute(sql, &params![attempt, why])?;
    db.insert(
        "cases (attempt, number, case_id, verdict, message)",
        &[params![attempt, 0_i64, SILENT, "fail", why]],
    )?;
    counting::recount(db, &[serial])?;
    deliveries::owe(db, attempt, hooks)
}
