//! The number in an instrument's answer.

use crate::text::units::{Stimulus, Unit, tidy};

/// A field's number and what follows it.
fn split(field: &str) -> Option<(f64, &str)> {
    let is_numeric = |c: char| c.is_ascii_digit() || "+-.eE".contains(c);
    let field = field.trim();
    let (number, unit) = field.split_at(field.find(|c| !is_numeric(c)).unwrap_or(field.len()));
    Some((number.parse().ok()?, unit.trim()))
}

/// How many volts or amperes one of `suffix` is, if it is a DC unit of this kind.
fn scale(suffix: &str, unit: Unit) -> Option<f64> {
    let letter = if unit == Unit::Volt { "V" } else { "A" };
    // SCPI reads M as milli. Capital N is left out: some meters put their status there.
    let prefixes = [
        ("", 1.0),
        ("m", 1e-3),
        ("M", 1e-3),
        ("u", 1e-6),
        ("U", 1e-6),
        ("µ", 1e-6),
        ("μ", 1e-6),
        ("n", 1e-9),
    ];
    prefixes.into_iter().find_map(|(prefix, factor)| {
        let rest = suffix.strip_prefix(prefix)?.to_ascii_uppercase();
        matches!(rest.strip_prefix(letter)?.trim(), "" | "DC").then_some(factor)
    })
}

/// Reads an answer such as `2.5`, `12.0 mA` or `+2.5E+00VDC,+11.6SECS`. With no unit it is volts or amperes.
///
/// Of several fields, `field` names one, from 1. Without it the one that bears the unit is taken.
/// The error says why the answer is no reading.
pub fn reading(answer: &str, unit: Unit, field: Option<usize>) -> Result<Stimulus, String> {
    let fields: Vec<&str> = answer
        .trim()
        .trim_end_matches([',', ';'])
        .split([',', ';'])
        .collect();
    let bears_unit = |index: &usize| {
        split(fields[*index]).is_some_and(|(_, suffix)| scale(suffix, unit).is_some())
    };
    let marked: Vec<usize> = (0..fields.len()).filter(bears_unit).collect();
    let index = match (field, &marked[..]) {
        (Some(field), _) => field.wrapping_sub(1),
        (None, [only]) => *only,
        (None, []) if fields.len() == 1 => 0,
        _ => return Err("it has several fields: name the reading with `field`".to_owned()),
    };
    let text = fields.get(index).ok_or("it has too few fields")?;
    let is_whole = |text: &str| text.trim().parse::<i64>().is_ok();
    let is_cut = |left: usize| {
        is_whole(fields[left])
            && fields
                .get(left + 1)
                .is_some_and(|right| right.starts_with(|c: char| c.is_ascii_digit()))
    };
    if is_cut(index) || index.checked_sub(1).is_some_and(is_cut) {
        return Err(
            "its comma may be a decimal comma: make the instrument send a decimal point".to_owned(),
        );
    }
    let (number, suffix) = split(text).ok_or("it is not a number")?;
    let factor = if suffix.is_empty() {
        Some(1.0)
    } else {
        scale(suffix, unit)
    };
    let factor = factor.ok_or_else(|| format!("it is in {suffix}, and the port takes {unit}"))?;
    // SCPI writes overload as 9.9E37, and not-a-number as 9.91E37.
    if number.abs() >= 1e37 {
        return Err("the meter is overloaded".to_owned());
    }
    let amount = tidy(number * factor * if unit == Unit::Volt { 1.0 } else { 1e3 });
    Ok(Stimulus { amount, unit })
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("+2.50000000E+00", None, "2.5 V")]
    #[case("2.500V", None, "2.5 V")]
    #[case("2500 mV", None, "2.5 V")]
    #[case("2500MV", None, "2.5 V")]
    #[case("-1.5E-3 V DC", None, "-0.0015 V")]
    #[case("0.012", None, "12 mA")]
    #[case("0.6A ", None, "600 mA")]
    #[case("12.5mA", None, "12.5 mA")]
    #[case("500 µA", None, "0.5 mA")]
    #[case::keithley_2700(
        "+1.23456789E-03VDC, +11.664SECS, +236RDNG, 000, 0000LIMITS",
        None,
        "0.001235 V"
    )]
    #[case("5.000V,0.012A", None, "12 mA")]
    #[case("5.000,0.012,0.06", Some(2), "12 mA")]
    fn a_reading_is_found(
        #[case] answer: &str,
        #[case] field: Option<usize>,
        #[case] expected: Stimulus,
    ) {
        assert_eq!(reading(answer, expected.unit, field), Ok(expected));
    }

    #[rstest]
    #[case("2.5VAC", None, "it is in VAC")]
    #[case("2.5A", None, "it is in A")]
    #[case("2.5NVDC", None, "it is in NVDC")]
    #[case("2.5 2.6", None, "it is in 2.6")]
    #[case("2,500V", None, "decimal comma")]
    #[case("2,500", Some(1), "decimal comma")]
    #[case("1,234.5mV", None, "decimal comma")]
    #[case("2.5V,2.6V", None, "several fields")]
    #[case("2.5,2.6", None, "several fields")]
    #[case("2.5,2.6", Some(3), "too few")]
    #[case("+9.9E37VDC", None, "overloaded")]
    #[case("nan", None, "not a number")]
    #[case("V1 2.500", None, "not a number")]
    #[case("", None, "not a number")]
    fn no_voltage_is_guessed(
        #[case] answer: &str,
        #[case] field: Option<usize>,
        #[case] why: &str,
    ) {
        let error = reading(answer, Unit::Volt, field).unwrap_err();
        assert!(error.contains(why), "{error}");
    }
}
