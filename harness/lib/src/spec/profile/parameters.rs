//! A profile's parameters, and the sums and conditions that cases make of them.

use indexmap::IndexMap;

use crate::protocol::{FieldValue, Fields};
use crate::text::units::parse_integer;
use crate::text::yaml::At;
use crate::text::{Mistake, unknown};

const NUMBER: &str = "a number";
const RANGE: &str = "a range";
const LIST: &str = "a list";

#[derive(Debug, Clone)]
enum Parameter {
    /// Its kind is declared, and its value left to a profile that extends this one.
    Open(&'static str),
    Number(i64),
    Range(i64, i64),
    List(Vec<i64>),
}

impl Parameter {
    fn parse(value: &At<FieldValue>) -> Result<Self, Mistake> {
        let number = |text: &str| parse_integer(text.trim()).filter(|n| (0..=0xFFFF).contains(n));
        let parsed = match &value.value {
            FieldValue::Many(items) => {
                let numbers: Option<_> = items.iter().map(|item| number(item)).collect();
                numbers.map(Self::List)
            }
            FieldValue::One(text) => match text.split_once("..") {
                Some((first, last)) => number(first)
                    .zip(number(last))
                    .filter(|(first, last)| first <= last)
                    .map(|(first, last)| Self::Range(first, last)),
                None => [NUMBER, RANGE, LIST]
                    .into_iter()
                    .find(|kind| *kind == &text[..])
                    .map(Self::Open)
                    .or(number(text).map(Self::Number)),
            },
        };
        parsed.ok_or_else(|| {
            value.at.mistake(
                "a parameter is a number from 0 to 65535, a rising range such as `0..99`, or a list such as `[3, 4]`",
            )
        })
    }

    fn kind(&self) -> &'static str {
        match self {
            Self::Open(kind) => kind,
            Self::Number(_) => NUMBER,
            Self::Range(..) => RANGE,
            Self::List(_) => LIST,
        }
    }
}

/// Why a sum or a condition has no value.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    /// The profile leaves this parameter open.
    Open(String),
    /// It is written wrongly.
    Wrong(String),
}

/// A profile's parameters, by name.
#[derive(Debug, Clone, Default)]
pub(crate) struct Parameters(IndexMap<String, Parameter>);

impl Parameters {
    /// Those of a `base` fix the names and kinds: a misspelt one would silently leave cases out.
    pub fn parse(written: &Fields, base: Option<&Self>) -> Result<Self, Mistake> {
        let mut all = IndexMap::new();
        for (name, value) in written {
            let parameter = Parameter::parse(value)?;
            if let Some(Self(base)) = base.filter(|base| !base.is_empty()) {
                let Some(kind) = base.get(&name.value).map(Parameter::kind) else {
                    return name.at.refuse(unknown("parameter", name, base.keys()));
                };
                if kind != parameter.kind() {
                    let example = match kind {
                        RANGE => "0..99",
                        LIST => "[3, 4]",
                        _ => "7",
                    };
                    let cause = format!("`{name}` is {kind}, such as `{example}`");
                    return value.at.refuse(cause);
                }
            }
            all.insert(name.value.clone(), parameter);
        }
        Ok(Self(all))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    fn get(&self, name: &str) -> Result<&Parameter, Unknown> {
        match self.0.get(name) {
            Some(Parameter::Open(_)) => Err(Unknown::Open(name.to_owned())),
            Some(parameter) => Ok(parameter),
            None => Err(Unknown::Wrong(unknown("parameter", name, self.names()))),
        }
    }

    fn term(&self, word: &str) -> Result<i64, Unknown> {
        if let Some(number) = parse_integer(word) {
            return Ok(number);
        }
        let (name, field) = word.split_once('.').unwrap_or((word, ""));
        match (self.get(name)?, field) {
            (Parameter::Number(number), "") => Ok(*number),
            (Parameter::Range(first, _), "first") => Ok(*first),
            (Parameter::Range(_, last), "last") => Ok(*last),
            (Parameter::Range(first, last), "count") => Ok(last - first + 1),
            (other, _) => Err(Unknown::Wrong(format!(
                "`{word}` is not a number: `{name}` is {}, and only a range has `.first`, `.last` and `.count`",
                other.kind()
            ))),
        }
    }

    /// The value of terms with `+` and `-` between them. Names hold dashes, so signs stand apart.
    pub fn sum(&self, words: &[&str]) -> Result<i64, Unknown> {
        let wrong = || {
            let text = words.join(" ");
            Unknown::Wrong(format!("`{text}` is not a sum such as `coils.last + 1`"))
        };
        let (first, rest) = words.split_first().ok_or_else(wrong)?;
        rest.chunks(2).try_fold(self.term(first)?, |total, pair| {
            let total = match pair {
                ["+", term] => total.checked_add(self.term(term)?),
                ["-", term] => total.checked_sub(self.term(term)?),
                _ => None,
            };
            total.ok_or_else(wrong)
        })
    }

    fn contains(&self, name: &str, sum: &[&str]) -> Result<bool, Unknown> {
        let number = self.sum(sum)?;
        Ok(match self.get(name)? {
            Parameter::List(all) => all.contains(&number),
            Parameter::Range(first, last) => (*first..=*last).contains(&number),
            _ => return Err(Unknown::Wrong(format!("`{name}` is not a list or a range"))),
        })
    }

    /// Whether a condition holds: `SUM in NAME`, `SUM not in NAME`, or two sums compared.
    pub fn holds(&self, condition: &str) -> Result<bool, Unknown> {
        let words: Vec<&str> = condition.split_whitespace().collect();
        match &words[..] {
            [sum @ .., "not", "in", name] => return Ok(!self.contains(name, sum)?),
            [sum @ .., "in", name] => return self.contains(name, sum),
            _ => {}
        }
        for (index, word) in words.iter().enumerate() {
            let compare = match *word {
                "<" => i64::lt,
                "<=" => i64::le,
                "==" => i64::eq,
                ">=" => i64::ge,
                ">" => i64::gt,
                _ => continue,
            };
            let (left, right) = (self.sum(&words[..index])?, self.sum(&words[index + 1..])?);
            return Ok(compare(&left, &right));
        }
        Err(Unknown::Wrong(format!(
            "`{condition}` is not a condition such as `3 in functions` or `coils.count >= 8`"
        )))
    }
}
