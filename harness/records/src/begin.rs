//! The beginning of an attempt, which runs while no other writer does.

use hil_report::Bench;
use jiff::Timestamp;

use crate::attempt::name;
use crate::db::{Db, params};
use crate::error::{Error, Result};
use crate::{Details, Mac, MacPool, NewAttempt, Role, Running, counting, read, say, units};

const LONGEST_NAME: usize = 200;

/// What a line asks of an attempt.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Terms {
    /// Where a unit with no address gets one.
    pub pool: Option<MacPool>,
    /// The bench, as far as it is known. A virtual one is refused by records that hold real units.
    pub bench: Option<Bench>,
    /// How many verdicts may follow a unit's first. Each one past that needs a release.
    pub retests: Option<u32>,
    /// Whether the unit is known to be good, so that this is a test of the slot.
    pub is_known_good: bool,
    /// What the record says if the attempt never ends.
    pub details: Details,
}

pub(crate) fn begin(db: &mut Db, new: &NewAttempt, terms: &Terms) -> Result<Running> {
    check(new)?;
    let serial = &new.serial;
    refuse_a_second_place(db, serial)?;
    match terms.bench.as_ref().map(|bench| bench.is_virtual) {
        Some(true) if counting::has_real(db)? => {
            return Err(Error::Invalid(say("why.virtual-among-real", &[])));
        }
        Some(false) => counting::set_virtual_aside(db)?,
        _ => {}
    }
    let id = db.number("SELECT MAX(id) FROM attempts", &[])?.unwrap_or(0) + 1;
    let retests = terms.retests.filter(|_| !terms.is_known_good);
    if let Some(retests) = retests
        && !units::has_verdict_left(db, serial, retests, id)?
    {
        return Err(Error::Invalid(say("why.no-retest", &[serial])));
    }
    let mac = address(db, serial, terms.pool.as_ref(), id)?;
    let role = match terms.is_known_good {
        true => Role::KnownGood,
        false => Role::Unit,
    };
    let bench = terms.bench.as_ref().map(|it| db.json(it)).transpose()?;
    let details = db.json(&terms.details)?;
    let started = Timestamp::now().as_microsecond();
    db.insert(
        "attempts (id, serial, device, station, slot, operator, started, outcome, mac, role, bench, bench_kind, details)",
        &[params![
            id,
            serial,
            &new.device,
            &new.station,
            &new.slot,
            &new.operator,
            started,
            "running",
            mac.0,
            &name(role),
            &bench,
            terms.bench.as_ref().map_or("unknown", counting::kind),
            &details
        ]],
    )?;
    // Taken before the commit, so that nobody sees the attempt without it.
    let _lock = db.lock(id)?;
    Ok(Running {
        id,
        mac,
        serial: serial.clone(),
        started,
        retests,
        _lock,
    })
}

pub(crate) fn refuse_a_second_place(db: &mut Db, serial: &str) -> Result<()> {
    for id in read::abandoned(db)? {
        db.execute(
            "UPDATE attempts SET outcome = 'interrupted' WHERE id = $1",
            &params![id],
        )?;
        db.sweep(id);
    }
    let mut elsewhere = db.query(
        "SELECT station, slot FROM attempts WHERE serial = $1 AND outcome = 'running'",
        &params![serial],
        |row| Ok((row.text()?, row.text()?)),
    )?;
    elsewhere.pop().map_or(Ok(()), |(station, slot)| {
        Err(Error::UnderTest {
            serial: serial.to_owned(),
            station,
            slot,
        })
    })
}

fn check(new: &NewAttempt) -> Result<()> {
    if new.serial.is_empty() {
        return Err(Error::Invalid("the serial is empty".into()));
    }
    let names = [
        ("serial", &new.serial),
        ("station", &new.station),
        ("slot", &new.slot),
        ("operator", &new.operator),
    ];
    for (what, text) in names {
        if text.chars().count() > LONGEST_NAME || text.contains(char::is_control) {
            return Err(Error::Invalid(format!(
                "the {what} must have at most {LONGEST_NAME} characters, and no control character"
            )));
        }
    }
    Ok(())
}

/// Makes sure that the unit is on record, and gives its address.
fn address(db: &mut Db, serial: &str, pool: Option<&MacPool>, attempt: i64) -> Result<Mac> {
    let own = db.number("SELECT mac FROM units WHERE serial = $1", &params![serial])?;
    let mac = match (own, pool) {
        (Some(own), _) if own > 0 => return Ok(Mac(own)),
        (_, Some(pool)) => free_address(db, pool)?,
        (_, None) => -attempt,
    };
    db.execute(
        "INSERT INTO units (serial, mac) VALUES ($1, $2) ON CONFLICT (serial) DO UPDATE SET mac = $2",
        &params![serial, mac],
    )?;
    Ok(Mac(mac.max(0)))
}

fn free_address(db: &mut Db, &MacPool { first, last }: &MacPool) -> Result<i64> {
    let range = params![first.0, last.0];
    match db.number("SELECT MAX(mac) FROM units WHERE mac >= $1 AND mac <= $2", &range)? {
        None => Ok(first.0),
        Some(highest) if highest < last.0 => Ok(highest + 1),
        // A pool that was moved or widened may have room further down.
        Some(_) => db
            .number(
                "SELECT mac - 1 FROM units AS above WHERE mac > $1 AND mac <= $2
                 AND NOT EXISTS (SELECT 1 FROM units WHERE mac = above.mac - 1) ORDER BY mac LIMIT 1",
                &range,
            )?
            .ok_or(Error::PoolExhausted { first, last }),
    }
}
