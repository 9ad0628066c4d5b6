//! The fuzz target `harness-replies`. It is here because its parsers are private, and no ordinary build has it.

mod limits;
mod points;

use crate::instrument::reading;
use crate::text::units::Unit;

/// The first byte chooses what the others are. It panics if a property does not hold.
pub fn replies(input: &[u8]) {
    judge(input);
}

/// Whether the input was sound enough to be judged.
fn judge(input: &[u8]) -> Option<()> {
    match input.split_first()? {
        (b'c', output) => crate::link::fuzzing::console(output),
        (b'l', lines) => limits::check(str::from_utf8(lines).ok()?)?,
        (b'p', lines) => points::check(lines)?,
        (b'r', answer) => instrument(&String::from_utf8_lossy(answer)),
        _ => return None,
    }
    Some(())
}

/// A reading is a number that stands in the answer, but for a prefix. It reads back as it is shown.
fn instrument(answer: &str) {
    let words = answer.split(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c));
    let numbers: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
    let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-6 + 1e-12 * a.abs();
    for unit in [Unit::Volt, Unit::Milliampere] {
        for field in [None, Some(1), Some(2)] {
            let Ok(read) = reading(answer, unit, field) else {
                continue;
            };
            let scaled = |number: &f64| [1e3, 1.0, 1e-3, 1e-6, 1e-9].map(|factor| number * factor);
            let mut meant = numbers.iter().flat_map(scaled);
            assert!(read.amount.is_finite() && meant.any(|n| is_near(read.amount, n)));
            if read.amount.abs() < 1e30 {
                let again = reading(&read.to_string(), unit, None).unwrap();
                assert!(is_near(read.amount, again.amount), "{read} is {again}");
            }
        }
    }
}

#[test]
fn each_seed_is_judged() {
    let seeds = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../xtask/fuzz/seeds/harness-replies"
    );
    let seeds = crate::plan::suite::files_below(seeds.as_ref()).unwrap();
    assert!(!seeds.is_empty());
    for seed in seeds {
        assert!(judge(&std::fs::read(&seed).unwrap()).is_some(), "{seed:?}");
    }
}
