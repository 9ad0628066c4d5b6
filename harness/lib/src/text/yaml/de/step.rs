//! Reads a step: a map in which one key names the kind, and so decides which other keys it may have.

use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};

use super::Reader;
use crate::text::yaml::Node;
use crate::text::{Mistake, unknown};

/// What is known of the step that a map is being read as.
#[derive(Clone, Copy, Default)]
pub(super) struct Within {
    /// The keys that any kind of step may have.
    pub common: &'static [&'static str],
    pub kinds: &'static [&'static str],
    pub kind: Option<&'static str>,
}

/// The error for a word that looks like one of `known`, if it does.
pub(super) fn near(what: &str, given: &str, known: &[&str]) -> Option<String> {
    Some(unknown(what, given, known)).filter(|text| text.ends_with('?'))
}

impl Reader<'_> {
    /// The one of `kinds` that is among the keys. The last counts only if no other does.
    pub(super) fn kind(self, kinds: &'static [&'static str]) -> Result<&'static str, Mistake> {
        let named = &kinds[..kinds.len() - 1];
        let mut present = kinds.iter().filter(|kind| self.0.get(kind).is_some());
        let cause = match (present.next(), present.next()) {
            (Some(first), Some(second)) if named.contains(second) => {
                format!("`{first}` and `{second}` are two steps; give each its own `-`")
            }
            (Some(kind), _) => return Ok(kind),
            (None, _) => {
                let misspelt = |(key, _): &(Node, Node)| {
                    Some(key.at.mistake(near("key", key.text()?, kinds)?))
                };
                if let Some(mistake) = self.entries()?.find_map(misspelt) {
                    return Err(mistake);
                }
                let kinds = named.join(", ");
                format!("this step does nothing; it needs one of: {kinds}")
            }
        };
        self.0.at.refuse(cause)
    }

    /// Refuses a key that this kind of step has no use for.
    pub(super) fn check_keys(self, fields: &[&'static str]) -> Result<(), Mistake> {
        let Some(kind) = self.1.kind else {
            return Ok(());
        };
        for (key, _) in self.entries()? {
            if let Some(name) = key.text().filter(|name| !fields.contains(name)) {
                let mut known = [fields, self.1.common, self.1.kinds].concat();
                known.sort_unstable();
                known.dedup();
                known.retain(|known| *known != name);
                let unused = || format!("`{name:.80}` cannot be used with `{kind}`");
                let cause = near("key", name, &known).unwrap_or_else(unused);
                return key.at.refuse(cause);
            }
        }
        Ok(())
    }
}

/// A step's kind is read from the same map that names it.
impl<'de> de::EnumAccess<'de> for Reader<'de> {
    type Error = Mistake;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Mistake> {
        let kind = self.1.kind.unwrap_or_default();
        Ok((seed.deserialize(kind.into_deserializer())?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Reader<'de> {
    type Error = Mistake;

    fn unit_variant(self) -> Result<(), Mistake> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Mistake> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Mistake> {
        self.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        self.deserialize_struct("", fields, visitor)
    }
}
