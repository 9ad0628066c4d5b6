//! What a profile gives `hil explore` to draw from, beyond what its other keys say.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::Profile;
use crate::text::Mistake;
use crate::text::yaml::{At, Node, Text, Value};

/// Values and steps in which `A..B`, `{ any-of: [...] }` and `{ like: PATTERN }` stand for a random one.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Exploring {
    /// For each setting, values that it takes, written as its query shows them.
    #[schemars(with = "IndexMap<String, Vec<serde_json::Value>>")]
    settings: IndexMap<At<String>, Vec<IgnoredAny>>,
    /// Scales that the device takes, written as its query shows them.
    #[serde(rename = "scales")]
    #[schemars(with = "Vec<serde_json::Value>")]
    _scales: Vec<IgnoredAny>,
    /// How many TCP clients it serves at once: a number, or a parameter's name. 1 by default.
    pub clients: Option<At<Text>>,
    /// Whether one client more replaces the one that has been idle longest.
    pub replaces_idlest: bool,
    /// Points that no walk writes, and that never change by themselves.
    pub steady: Vec<At<String>>,
    /// `send`, `monitor` and `await` steps that change nothing. Each may have `link`, `when` and `covers`.
    #[serde(rename = "steps")]
    #[schemars(with = "Vec<serde_json::Value>")]
    _steps: Vec<IgnoredAny>,
    /// The same keys as they are written, since a value is read only once it is drawn.
    #[serde(skip)]
    pub written: Option<Node>,
}

fn items(node: Option<&Node>) -> &[Node] {
    match node.map(|node| &node.value) {
        Some(Value::List(items)) => items,
        _ => &[],
    }
}

impl Exploring {
    fn get(&self, key: &str) -> Option<&Node> {
        self.written.as_ref()?.get(key)
    }

    pub fn values_of(&self, setting: &str) -> &[Node] {
        items(self.get("settings").and_then(|all| all.get(setting)))
    }

    pub fn scales(&self) -> &[Node] {
        items(self.get("scales"))
    }

    pub fn steps(&self) -> &[Node] {
        items(self.get("steps"))
    }

    pub(super) fn check(&self, profile: &Profile) -> Result<(), Mistake> {
        let mut steady = self.steady.iter();
        steady.try_for_each(|name| profile.point(name).map(drop))?;
        let mut names = self.settings.keys();
        names.try_for_each(|name| profile.setting(name).map(drop))
    }
}
