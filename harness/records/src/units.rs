//! Who a unit is, and whether it may be tested again.

use jiff::Timestamp;

use crate::attempt::name;
use crate::counting::VERDICTS;
use crate::db::{Access, Db, Row, params};
use crate::error::{Error, Result};
use crate::slots::SILENT;
use crate::{Mac, NoteKind, Store, begin, say};

const LONGEST_NOTE: usize = 1000;

/// How what a unit says it is agrees with the serial that was scanned.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recognition {
    /// It is that unit.
    Fits,
    /// It is nobody's, and nothing is known of the scanned unit.
    New,
    /// It is the unit of this other serial.
    Other(String),
    /// It is nobody's, but the scanned unit was known as this.
    Changed(String),
    /// The scanned unit has had a verdict or has been silent, and nothing shows that this is the same one.
    Unproven,
}

impl Store {
    /// The serial of the unit that has this address.
    pub fn serial_of(&mut self, mac: Mac) -> Result<Option<String>> {
        self.db
            .transaction(Access::Read, |db| owner(db, &mac.to_string()))
    }

    /// Whether a unit that shows this address can have got it from these records. One that has only now been
    /// set aside for `serial` has not reached a unit yet.
    pub fn has_given(&mut self, mac: Mac, serial: &str) -> Result<bool> {
        self.db.transaction(Access::Read, |db| {
            let sql = "SELECT MAX(id) FROM attempts WHERE serial = $1 AND role <> 'wrong-unit' AND outcome <> 'running'";
            Ok(match owner(db, &mac.to_string())? {
                Some(owner) => owner != serial || db.number(sql, &params![serial])?.is_some(),
                None => false,
            })
        })
    }

    /// Compares what a unit says it is with the serial that was scanned.
    pub fn recognise(&mut self, serial: &str, identity: &str) -> Result<Recognition> {
        self.db.transaction(Access::Read, |db| {
            let sql = "SELECT identity FROM units WHERE serial = $1 AND identity IS NOT NULL";
            let known = db.query(sql, &params![serial], Row::text)?.pop();
            Ok(match (owner(db, identity)?, known) {
                (Some(owner), _) if owner != serial => Recognition::Other(owner),
                (None, Some(known)) => Recognition::Changed(known),
                (None, None) if has_a_past(db, serial)? => Recognition::Unproven,
                (None, None) => Recognition::New,
                _ => Recognition::Fits,
            })
        })
    }

    /// The same, for a unit that cannot say who it is.
    pub fn recognise_nameless(&mut self, serial: &str) -> Result<Recognition> {
        self.db.transaction(Access::Read, |db| {
            Ok(match has_a_past(db, serial)? {
                true => Recognition::Unproven,
                false => Recognition::New,
            })
        })
    }

    /// Records what a unit says it is from now on. That is refused if it is another's.
    pub fn identify(&mut self, serial: &str, identity: &str) -> Result<()> {
        self.db.transaction(Access::Write, |db| {
            if let Some(other) = owner(db, identity)?.filter(|owner| owner != serial) {
                return Err(Error::Invalid(say("why.other-unit", &[&other, &serial])));
            }
            let sql = "UPDATE units SET identity = $2 WHERE serial = $1";
            db.execute(sql, &params![serial, &canonical(identity)])
        })
    }

    /// Records a repair, after which the unit may have one more verdict. An earlier pass no longer certifies.
    pub fn release(&mut self, serial: &str, author: &str, repair: &str) -> Result<()> {
        self.db.transaction(Access::Write, |db| {
            // It would be taken to follow a verdict that is still to come.
            begin::refuse_a_second_place(db, serial)?;
            let sql =
                "SELECT MAX(id) FROM attempts WHERE serial = $1 AND role IN ('unit', 'known-good')";
            let Some(attempt) = db.number(sql, &params![serial])? else {
                return Err(Error::Invalid(say("why.unknown-serial", &[])));
            };
            if repair.trim().is_empty() {
                return Err(Error::Invalid(say("why.note-needed", &[])));
            }
            write_note(db, attempt, NoteKind::Release, author, repair)
        })
    }
}

/// An address is the same in either case, and with either separator.
fn canonical(identity: &str) -> String {
    let mac = identity.parse::<Mac>();
    mac.map_or_else(|_| identity.to_owned(), |mac| mac.to_string())
}

/// A unit owns its address from the moment that it is given, whether or not it has been seen there.
fn owner(db: &mut Db, identity: &str) -> Result<Option<String>> {
    let mac = identity.parse::<Mac>().map_or(0, |mac| mac.0);
    let sql = "SELECT serial FROM units WHERE identity = $1 UNION ALL SELECT serial FROM units WHERE mac = $2";
    let owners = db.query(sql, &params![&canonical(identity), mac], Row::text)?;
    Ok(owners.into_iter().next())
}

/// Whether another unit that passed in its name could hide what is known against it.
fn has_a_past(db: &mut Db, serial: &str) -> Result<bool> {
    let sql = format!(
        "SELECT MAX(id) FROM attempts WHERE serial = $1 AND ({VERDICTS} OR role = 'unit' AND cause = $2)"
    );
    Ok(db.number(&sql, &params![serial, SILENT])?.is_some())
}

/// Whether the verdicts and releases before an attempt leave the unit a verdict.
pub(crate) fn has_verdict_left(
    db: &mut Db,
    serial: &str,
    retests: u32,
    attempt: i64,
) -> Result<bool> {
    let sql = format!(
        "SELECT CAST(CASE WHEN {VERDICTS} THEN 1 ELSE 0 END AS BIGINT),
         (SELECT COUNT(*) FROM notes WHERE attempt = id AND kind = 'release')
         FROM attempts WHERE serial = $1 AND id < $2 AND role <> 'practice' ORDER BY id"
    );
    let earlier = db.query(&sql, &params![serial, attempt], |row| {
        Ok((row.int::<i64>()?, row.int::<i64>()?))
    })?;
    // Verdicts past the limit leave no debt, and releases do not add up: after any, there is one more.
    let spend =
        |left: i64, (verdicts, releases): (i64, i64)| (left - verdicts).max(releases.min(1));
    Ok(earlier.into_iter().fold(i64::from(retests) + 1, spend) > 0)
}

pub(crate) fn write_note(
    db: &mut Db,
    attempt: i64,
    kind: NoteKind,
    author: &str,
    words: &str,
) -> Result<()> {
    let (author, words) = (author.trim(), words.trim());
    if author.is_empty() {
        return Err(Error::Invalid(say("why.author-needed", &[])));
    }
    let is_a_line =
        |text: &str| text.chars().count() <= LONGEST_NOTE && !text.contains(char::is_control);
    if !is_a_line(author) || !is_a_line(words) {
        return Err(Error::Invalid(say("why.long-note", &[&LONGEST_NOTE])));
    }
    let now = Timestamp::now().as_microsecond();
    db.insert(
        "notes (attempt, kind, written, author, words)",
        &[params![attempt, &name(kind), now, author, words]],
    )
}
