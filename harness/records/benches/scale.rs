//! Times a store of one day's units, and then of 100,000. `cargo xtask bench records` runs it.

use std::error::Error;
use std::time::Instant;

use hil_records::{MacPool, NewAttempt, Outcome, Store, Window};
use hil_report::{Case, Measurement, Run, Verdict};
use jiff::{SignedDuration, Timestamp};

const UNITS_A_DAY: u64 = 400;
const DAYS: u64 = 250;

/// What feels instant, in milliseconds.
const TARGET: f64 = 100.0;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let rounds = std::env::var("ROUNDS").map_or(Ok(9), |rounds| rounds.parse())?;
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let path = |name: &str| folder.path().join(name).display().to_string();
    let (small, large) = (path("small.db"), path("large.db"));
    let pool = MacPool::new("02-00-00-00-00-00".parse()?, "02-00-00-FF-FF-FF".parse()?)?;
    let began = Timestamp::now();
    let mut store = Store::open(&small)?;
    for number in 0..UNITS_A_DAY {
        let running = store.begin(&unit(format!("U{number}")), &pool)?;
        let (outcome, run) = tested(number);
        store.finish(running, outcome, &run)?;
    }
    let middle = store.history(&format!("U{}", UNITS_A_DAY / 2))?[0].started;
    drop(store);
    std::fs::copy(&small, &large)?;
    repeat_days(&large)?;
    let all = Store::open(&large)?.statistics(&Window::default())?;
    assert_eq!(
        [all.yields.units, all.measurements[0].count],
        [UNITS_A_DAY * DAYS; 2]
    );
    let megabytes = std::fs::metadata(&large)?.len() / 1_000_000;
    println!(
        "{} units of {} measurements: {megabytes} MB",
        all.yields.units,
        all.measurements.len()
    );
    println!(
        "{:<32}{UNITS_A_DAY:>10}{:>10}  target {TARGET} ms",
        "units", all.yields.units
    );

    let time = |what: &str, call: &mut dyn FnMut(&mut Store) -> Result<()>| -> Result<()> {
        let [small, large] =
            [&small, &large].map(|file| median(rounds, || call(&mut Store::open(file)?)));
        let (small, large) = (small?, large?);
        let mark = if large <= TARGET { "met" } else { "MISSED" };
        println!("{what:<32}{small:>7.1} ms{large:>7.1} ms  {mark}");
        Ok(())
    };
    let month = Window {
        since: Some(middle - SignedDuration::from_hours(30 * 24)),
        ..Window::default()
    };
    time("a unit's history", &mut |store| {
        Ok(store.history("U7").map(drop)?)
    })?;
    time("a slot's standing", &mut |store| {
        Ok(store.slot("A", "1", began).map(drop)?)
    })?;
    time("the shift's yield", &mut |store| {
        Ok(store.shift("A", began).map(drop)?)
    })?;
    time("statistics of 30 days", &mut |store| {
        Ok(store.statistics(&month).map(drop)?)
    })?;
    time("statistics of everything", &mut |store| {
        Ok(store.statistics(&Window::default()).map(drop)?)
    })?;
    let mut fresh = (0..).map(|number| unit(format!("N{number}")));
    let (outcome, run) = tested(1);
    time("recording an attempt", &mut |store| {
        let running = store.begin(&fresh.next().unwrap_or_default(), &pool)?;
        Ok(store.finish(running, outcome, &run)?)
    })
}

fn median(rounds: usize, mut call: impl FnMut() -> Result<()>) -> Result<f64> {
    let mut times = Vec::new();
    for _ in 0..rounds {
        let began = Instant::now();
        call()?;
        times.push(began.elapsed().as_secs_f64() * 1e3);
    }
    times.sort_by(f64::total_cmp);
    Ok(times[rounds / 2])
}

fn unit(serial: String) -> NewAttempt {
    NewAttempt {
        serial,
        station: "A".into(),
        slot: "1".into(),
        operator: "day shift".into(),
        device: "mcm".into(),
    }
}

/// Five cases of 16 ports, with noise. One unit in 25 has a dead port.
fn tested(number: u64) -> (Outcome, Run) {
    let mut state = number;
    let mut noise = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        ((state >> 33) % 9) as f64 - 4.0
    };
    let verdict = |is_dead| {
        if is_dead {
            Verdict::Fail
        } else {
            Verdict::Pass
        }
    };
    let is_dead = number.is_multiple_of(25);
    let cases = (0..5).map(|level| {
        let is_dead = is_dead && number / 25 % 3 == level;
        let expected = 900.0 * (level + 1) as f64;
        let measurements = (0..16).map(|port| {
            let is_dead = is_dead && port == 5;
            Measurement {
                port,
                quantity: "voltage".into(),
                stimulus: expected / 1e3,
                stimulus_unit: "V".into(),
                uncertainty: 0.0012,
                scale: 1.0,
                resolution: 1.0,
                unit: "mV".into(),
                low: expected - 25.0,
                high: expected + 25.0,
                guard: 1.2,
                actual: if is_dead {
                    0.0
                } else {
                    expected + noise() + noise() + noise()
                },
                verdict: verdict(is_dead),
                ..Measurement::default()
            }
        });
        Case {
            id: format!("mcm::eol::inputs-at-level-{level}"),
            verdict: verdict(is_dead),
            measurements: measurements.collect(),
            ..Case::default()
        }
    });
    let mut run = Run {
        verdict: verdict(is_dead),
        cases: cases.collect(),
        suite_sha256: "5a".repeat(32),
        ..Run::default()
    };
    run.firmware.sha256 = Some("a5".repeat(32));
    run.bench.is_virtual = true;
    (
        if is_dead {
            Outcome::Fail
        } else {
            Outcome::Pass
        },
        run,
    )
}

/// Copies the one day's rows to each earlier day, under other serials.
fn repeat_days(file: &str) -> Result<()> {
    let db = rusqlite::Connection::open(file)?;
    db.execute_batch(
        "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF",
    )?;
    // Two, if the units were recorded across midnight.
    let span: i64 = db.query_row("SELECT COUNT(*) FROM days", [], |row| row.get(0))?;
    let first_day: i64 = db.query_row("SELECT MIN(day) FROM days", [], |row| row.get(0))?;
    for copy in 1..DAYS as i64 {
        let (ids, days) = (copy * UNITS_A_DAY as i64, copy * span);
        let micros = days * 86_400_000_000;
        db.execute_batch(&format!(
            "INSERT INTO units SELECT serial || '-{copy}', mac + {ids}, first_attempt + {ids},
                 first_started - {micros}, first_station, first_outcome, last_outcome, NULL
                 FROM units WHERE first_attempt <= {UNITS_A_DAY};
             INSERT INTO attempts SELECT id + {ids}, serial || '-{copy}', device, station, slot, operator,
                 started - {micros}, finished - {micros}, outcome, summary, hil_version, firmware_version,
                 image, image_sha256, suite_sha256, bench, mac + {ids}, bench_kind, role, cause, details
                 FROM attempts WHERE id <= {UNITS_A_DAY};
             INSERT INTO cases SELECT attempt + {ids}, number, case_id, verdict, message
                 FROM cases WHERE attempt <= {UNITS_A_DAY};
             INSERT INTO measurements SELECT attempt + {ids}, number, case_id, port, ordinal, quantity,
                 stimulus, stimulus_unit, uncertainty, value, low, high, guard, unit, counts, verdict
                 FROM measurements WHERE attempt <= {UNITS_A_DAY};
             INSERT INTO days SELECT day - {days}, sums FROM days WHERE day >= {first_day};"
        ))?;
    }
    db.execute_batch("PRAGMA journal_mode = WAL")?;
    Ok(std::fs::File::open(file)?.sync_all()?)
}
