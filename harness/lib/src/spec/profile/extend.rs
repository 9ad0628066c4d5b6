//! A profile that builds on another.

use super::Profile;
use crate::text::yaml::{self, At, Node, Value};
use crate::text::{FileError, FileText, Pos};

impl Profile {
    /// Reads and checks a profile. `find` gives the text of the one that it `extends`, or says why not.
    pub fn load_with(
        source: FileText,
        find: impl FnOnce(&str) -> Result<FileText, String>,
    ) -> Result<Self, FileError> {
        let blame = |mistake| source.blame(mistake);
        let mut root = yaml::parse(&source.text).map_err(blame)?;
        let Some(name) = root.get("extends") else {
            return Self::read(&root, source, None);
        };
        let name: At<String> = name.read().map_err(blame)?;
        let base = find(&name).map_err(|cause| blame(name.at.mistake(cause)))?;
        let mut inherited = yaml::parse(&base.text).map_err(|mistake| base.blame(mistake))?;
        if inherited.get("extends").is_some() {
            let cause = format!("`{name}` extends another profile, so it cannot be extended");
            return Err(blame(name.at.mistake(cause)));
        }
        let base = Self::read(&inherited, base, None)?;
        // The name and the model are the device's own, and what one device gets wrong does not excuse another.
        inherited.take("about");
        inherited.take("name");
        inherited.take("known-deviations");
        relocate(&mut inherited, name.at);
        inherit(&mut root, inherited);
        Self::read(&root, source, Some(base))
    }
}

/// Places in the base's file mean nothing in this one, so they all become that of `extends`.
fn relocate(node: &mut Node, at: Pos) {
    node.at = at;
    match &mut node.value {
        Value::List(items) => items.iter_mut().for_each(|item| relocate(item, at)),
        Value::Map(entries) => {
            for (key, value) in entries {
                relocate(key, at);
                relocate(value, at);
            }
        }
        Value::Empty | Value::Scalar(_) => {}
    }
}

/// Maps are merged key by key, in the base's order. Any other value replaces the base's.
fn inherit(own: &mut Node, base: Node) {
    let Value::Map(inherited) = base.value else {
        return;
    };
    // As when every line under a key is commented out.
    if let Value::Empty = own.value {
        own.value = Value::Map(Vec::new());
    }
    let Value::Map(entries) = &mut own.value else {
        return;
    };
    let mut merged = Vec::new();
    for (key, value) in inherited {
        merged.push(
            match entries.iter().position(|(own, _)| own.text() == key.text()) {
                Some(index) => {
                    let mut entry = entries.remove(index);
                    inherit(&mut entry.1, value);
                    entry
                }
                None => (key, value),
            },
        );
    }
    entries.splice(..0, merged);
}
