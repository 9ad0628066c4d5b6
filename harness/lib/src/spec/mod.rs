//! Cases, profiles, benches, snapshots and images as users write them: data, and its own checks.

pub mod bench;
pub(crate) mod case;
pub(crate) mod expect;
pub(crate) mod formula;
pub(crate) mod image;
pub(crate) mod limits;
pub(crate) mod point_steps;
pub mod profile;
pub mod schema;
pub mod snapshot;
pub(crate) mod step;
pub(crate) mod sweep;

use crate::text::Mistake;
use crate::text::yaml::At;

/// Whether a character may stand in the name of a case, a group or a snapshot.
pub(crate) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_' | '.')
}

/// Refuses a name that could not be part of an id and of a file's name.
pub(crate) fn check_name(name: &At<String>) -> Result<(), Mistake> {
    match !name.is_empty() && name.len() <= 160 && name.chars().all(is_name_char) {
        true => Ok(()),
        false => name
            .at
            .refuse("a name is up to 160 letters, digits, `-`, `_` and `.`"),
    }
}
