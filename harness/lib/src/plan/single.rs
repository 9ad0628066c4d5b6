//! Compiles one case that belongs to no suite, as exploration writes them.

use std::path::Path;

use super::PlannedCase;
use super::compile::{Library, Origin, compile};
use crate::spec::profile::Profile;
use crate::text::yaml::Node;
use crate::text::{FileText, Mistake};

/// `case` has no matrix, and its places are in `source`.
pub(crate) fn compile_alone(
    case: Node,
    group: &str,
    source: &FileText,
    profile: &Profile,
) -> Result<PlannedCase, Mistake> {
    let origin = Origin {
        source,
        path: Path::new(&source.name),
        group,
        is_inherited: false,
    };
    let mut planned = None;
    super::matrix::expand(case, |case| {
        let mut library = Library::default();
        planned = Some(compile(&case.read_file()?, &origin, profile, &mut library)?);
        Ok(())
    })?;
    Ok(planned.expect("a case with no matrix stands for itself"))
}
