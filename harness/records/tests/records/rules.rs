//! What counts, what may be tested again, and what a slot's attempts show.

use hil_records::html::Pages;
use hil_records::{
    Filter, NewAttempt, Outcome, Recognition, Role, Running, Store, Terms, Window, Withheld,
};
use hil_report::{Bench, Run};
use jiff::Timestamp;

use crate::samples::{BAD, GOOD, mac, outcomes, pool, record, run, unit};

fn terms() -> Terms {
    let mut terms = Terms::default();
    (terms.pool, terms.bench) = (Some(pool(100, 999)), Some(Bench::default()));
    terms
}

fn real(readings: &[[f64; 3]]) -> Run {
    let mut run = run(readings);
    run.bench.is_virtual = false;
    run
}

fn begin(store: &mut Store, serial: &str, slot: &str) -> Running {
    let new = NewAttempt {
        slot: slot.into(),
        ..unit(serial)
    };
    store.begin_on(&new, &terms()).unwrap()
}

fn test(store: &mut Store, serial: &str, slot: &str, reading: [f64; 3]) {
    let running = begin(store, serial, slot);
    let outcome = if reading == BAD {
        Outcome::Fail
    } else {
        Outcome::Pass
    };
    store.finish(running, outcome, &real(&[reading])).unwrap();
}

fn silence(store: &mut Store, serial: &str, slot: &str) -> i64 {
    let running = begin(store, serial, slot);
    let mut end = running.conclusion(Outcome::Error, Run::default());
    end.details.silent = true;
    store.conclude(&end).unwrap();
    running.id
}

/// The units, those that passed at once, and those that have passed by now.
fn yields(store: &mut Store) -> [u64; 3] {
    let yields = store.statistics(&Window::default()).unwrap().yields;
    [yields.units, yields.first_pass, yields.passed]
}

pub fn a_real_attempt_sets_the_virtual_ones_aside(location: &str) {
    let store = &mut Store::open(location).unwrap();
    record(store, "a", Outcome::Pass, &[GOOD]);
    record(store, "b", Outcome::Pass, &[GOOD]);
    assert_eq!(yields(store), [2, 2, 2]);
    test(store, "a", "1", BAD);
    // This caller says only at the end that it is virtual.
    record(store, "a", Outcome::Pass, &[GOOD]);
    let a = store.unit("a").unwrap();
    assert_eq!(
        (a.current().unwrap().outcome, a.current().unwrap().mac),
        (Outcome::Fail, mac(100))
    );
    for serial in ["a", "b"] {
        assert!(
            !store
                .history(serial)
                .unwrap()
                .iter()
                .any(|it| it.certifies())
        );
    }
    assert_eq!(
        (yields(store), store.serial_of(mac(2)).unwrap()),
        ([1, 0, 0], None)
    );
    let all = store.statistics(&Window::default()).unwrap();
    assert_eq!((all.virtual_units, all.measurements[0].count), (0, 1));

    let mut on_sim = terms();
    on_sim.bench = Some(run(&[]).bench);
    let refusal = store.begin_on(&unit("c"), &on_sim).unwrap_err();
    assert!(refusal.to_string().contains("hold real units"), "{refusal}");
}

pub fn each_release_allows_one_more_verdict(location: &str) {
    let (store, mut terms) = (&mut Store::open(location).unwrap(), terms());
    terms.retests = Some(1);
    test(store, "a", "1", BAD);
    silence(store, "a", "1");
    drop(store.begin_on(&unit("a"), &terms).unwrap());
    test(store, "a", "1", BAD);
    for _ in 0..2 {
        let refusal = store.begin_on(&unit("a"), &terms).unwrap_err();
        assert!(refusal.to_string().contains("no retest left"), "{refusal}");
        for (serial, author, note) in [
            ("a", " ", "U3"),
            ("a", "Lee", ""),
            ("a", "Lee", "a\nb"),
            ("z", "Lee", "U3"),
        ] {
            store.release(serial, author, note).unwrap_err();
        }
        // A second click allows no second test.
        for _ in 0..2 {
            store.release("a", "Lee", "Replaced <U3>").unwrap();
        }
        let running = store.begin_on(&unit("a"), &terms).unwrap();
        store.finish(running, Outcome::Fail, &real(&[BAD])).unwrap();
    }
    let history = store.unit("a").unwrap();
    let page = Pages::default()
        .certificate(&history, history.current().unwrap())
        .0;
    assert!(
        page.contains("Released by Lee after a repair: Replaced &lt;U3&gt;"),
        "{page}"
    );
}

pub fn an_identity_belongs_to_one_serial(location: &str) {
    let store = &mut Store::open(location).unwrap();
    test(store, "a", "1", BAD);
    test(store, "b", "1", BAD);
    let other = Recognition::Other("a".into());
    assert_eq!(store.recognise("b", "02:00:00:00:00:64").unwrap(), other);
    store.identify("a", "chip 1").unwrap();
    store.identify("b", "chip 1").unwrap_err();
    assert_eq!(store.recognise("b", "chip 1").unwrap(), other);
    assert_eq!(
        store.recognise("a", "chip 2").unwrap(),
        Recognition::Changed("chip 1".into())
    );
    store.release("a", "Lee", "New board").unwrap();
    assert_eq!(
        store.recognise("a", "chip 2").unwrap(),
        Recognition::Changed("chip 1".into())
    );
    assert_eq!(store.recognise("a", "chip 1").unwrap(), Recognition::Fits);

    // These were never marked.
    let dead = silence(store, "dead", "2");
    store.confirm_dead(dead, "Kim", &[]).unwrap();
    for (serial, wanted) in [
        ("b", Recognition::Unproven),
        ("dead", Recognition::Unproven),
        ("new", Recognition::New),
    ] {
        assert_eq!(store.recognise(serial, "chip 2").unwrap(), wanted);
        assert_eq!(store.recognise_nameless(serial).unwrap(), wanted);
    }
}

pub fn a_pass_is_withheld_after_a_repair_or_a_late_failure(location: &str) {
    let (store, mut terms) = (&mut Store::open(location).unwrap(), terms());
    terms.retests = Some(0);
    let pass = |store: &mut Store| {
        let running = store.begin_on(&unit("a"), &terms).unwrap();
        store.release("a", "Lee", "Too early").unwrap_err();
        store
            .finish(running, Outcome::Pass, &real(&[GOOD]))
            .unwrap();
    };
    let standing = |store: &mut Store| {
        let last = store.unit("a").unwrap().records.pop().unwrap();
        (last.certifies(), last.withheld)
    };
    let late = begin(store, "a", "1").conclusion(Outcome::Fail, real(&[BAD]));
    pass(store);
    store.conclude(&late).unwrap();
    assert_eq!(standing(store), (false, Some(Withheld::NoRetest)));
    store.begin_on(&unit("a"), &terms).unwrap_err();

    for _ in 0..2 {
        store.release("a", "Lee", "U3").unwrap();
    }
    assert_eq!(standing(store), (false, Some(Withheld::Repaired)));
    pass(store);
    assert_eq!(standing(store), (true, None));
    store.begin_on(&unit("a"), &terms).unwrap_err();
    store.release("a", "Lee", "Dropped").unwrap();
    let history = store.unit("a").unwrap();
    let page = Pages::default()
        .certificate(&history, history.current().unwrap())
        .0;
    assert!(
        page.contains("not a certificate") && page.contains("repaired after"),
        "{page}"
    );
}

pub fn a_silent_unit_counts_once_it_is_to_blame(location: &str) {
    let store = &mut Store::open(location).unwrap();
    silence(store, "loose", "1");
    silence(store, "same-cable", "1");
    let elsewhere = silence(store, "elsewhere", "2");
    silence(store, "mended-slot", "3");
    store.resume("A", "3", "Lee").unwrap();
    assert_eq!(yields(store), [0, 0, 0]);
    test(store, "loose", "1", GOOD);
    test(store, "next", "3", GOOD);
    silence(store, "dead", "1");
    test(store, "after-it", "1", GOOD);
    assert_eq!(outcomes(store, "dead"), [Outcome::Fail]);
    for serial in ["loose", "same-cable", "elsewhere", "mended-slot"] {
        assert_eq!(outcomes(store, serial)[0], Outcome::Error, "{serial}");
    }

    store
        .confirm_dead(elsewhere, "Kim", &["mes".into()])
        .unwrap();
    store.confirm_dead(elsewhere, "Kim", &[]).unwrap_err();
    assert_eq!(yields(store), [5, 3, 3]);
    let failure = store
        .statistics(&Window::default())
        .unwrap()
        .pareto
        .remove(0);
    assert_eq!((failure.case.as_str(), failure.units), ("no-answer", 2));
    assert_eq!(store.owed("A", "mes").unwrap()[0].serial, "elsewhere");
    store.tried(elsewhere, "mes", Some("down")).unwrap();
    assert_eq!(
        store.owed("A", "mes").unwrap()[0].error.as_deref(),
        Some("down")
    );
    store.tried(elsewhere, "mes", None).unwrap();
    assert_eq!(store.owed("A", "mes").unwrap(), []);
}

pub fn a_slot_counts_failures_with_one_cause(location: &str) {
    let store = &mut Store::open(location).unwrap();
    let slot = |store: &mut Store, since| store.slot("A", "1", since).unwrap();
    silence(store, "a", "1");
    test(store, "b", "1", BAD);
    test(store, "c", "2", GOOD);
    test(store, "d", "1", BAD);
    let found = slot(store, Timestamp::UNIX_EPOCH);
    assert_eq!(
        (found.failures, found.occupant.as_deref(), found.is_checked),
        (2, Some("d"), false)
    );

    let mut check = terms();
    check.is_known_good = true;
    let running = store.begin_on(&unit("gold"), &check).unwrap();
    store
        .finish(running, Outcome::Pass, &real(&[GOOD]))
        .unwrap();
    let found = slot(store, Timestamp::UNIX_EPOCH);
    assert_eq!(
        (found.failures, found.occupant, found.is_checked),
        (0, None, true)
    );
    assert!(!slot(store, Timestamp::now()).is_checked);
    let gold = store.unit("gold").unwrap().records.remove(0);
    assert!(gold.role == Role::KnownGood && !gold.certifies());
}

pub fn a_late_result_takes_its_place(location: &str) {
    let store = &mut Store::open(location).unwrap();
    let end = begin(store, "a", "1").conclusion(Outcome::Fail, real(&[BAD]));
    test(store, "a", "1", GOOD);
    assert_eq!(yields(store), [1, 1, 1]);
    for _ in 0..2 {
        store.conclude(&end).unwrap();
    }
    assert_eq!(outcomes(store, "a"), [Outcome::Fail, Outcome::Pass]);
    assert_eq!(yields(store), [1, 0, 1]);
    let spread = store
        .statistics(&Window::default())
        .unwrap()
        .measurements
        .remove(0);
    assert_eq!((spread.count, spread.mean), (1, 2.5));
    assert_eq!(store.report(end.attempt).unwrap(), Some(end.run.clone()));
    let mut foreign = end;
    foreign.serial = "b".into();
    store.conclude(&foreign).unwrap_err();
}

pub fn a_drifting_slot_shows_in_its_chart(location: &str) {
    let store = &mut Store::open(location).unwrap();
    for number in 0..24 {
        let noise = [0.0, 2.0, -1.0, 1.0, -2.0][number % 5];
        let drift = number.saturating_sub(14) as f64;
        test(store, &format!("a{number}"), "1", [-30.0, noise, 30.0]);
        test(
            store,
            &format!("b{number}"),
            "2",
            [-30.0, noise + drift, 30.0],
        );
    }
    test(store, "dead", "1", BAD);
    let mut filter = Filter::default();
    let charts = store.charts(&filter).unwrap();
    let slots: Vec<_> = charts[0]
        .slots
        .iter()
        .map(|it| (it.points.len(), it.is_drifting))
        .collect();
    assert_eq!(slots, [(25, false), (24, true)]);
    assert_eq!(
        Pages::default()
            .charts(&charts)
            .0
            .matches("class=\"drifting\"")
            .count(),
        1
    );

    filter.slot = Some("2".into());
    for (station, firmware, units) in [("A", "1.2.3", 24), ("B", "1.2.3", 0), ("A", "2", 0)] {
        (filter.station, filter.firmware) = (Some(station.into()), Some(firmware.into()));
        let found = store.statistics_of(&filter).unwrap();
        assert_eq!((found.yields.units, found.pareto.len()), (units, 0));
        assert_eq!(found.measurements.first().map_or(0, |it| it.count), units);
        assert_eq!(store.latest_of(&filter, 99).unwrap().len() as u64, units);
    }
}
