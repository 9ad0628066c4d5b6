//! Compiles the steps that hold all stored settings to the model, and that give some back.

use std::collections::BTreeMap;

use super::Action;
use super::compile::Compiler;
use crate::spec::step::Checked;
use crate::text::units::Port;
use crate::text::yaml::At;
use crate::text::{Mistake, Pos};

/// What the device should have stored.
#[derive(Debug, Clone)]
pub(crate) struct Audit {
    /// `None` is the value that the case started from.
    pub settings: BTreeMap<String, Option<String>>,
    pub scales: Vec<(Port, String)>,
}

impl Compiler<'_> {
    pub fn audit(&mut self, Checked::Settings: Checked, at: Pos) -> Result<Action, Mistake> {
        let (profile, dialect) = (self.profile, self.dialect(at)?);
        if self.touches.anything {
            return at.refuse("the settings are not known after a `type` step");
        }
        let known = profile.settings.keys().filter_map(|name| {
            let value = self.model.stored_setting(name)?;
            Some((name.value.clone(), value.map(str::to_owned)))
        });
        let audit = Audit {
            settings: known.collect(),
            scales: self.model.stored_scales(profile),
        };
        if audit.settings.is_empty() && audit.scales.is_empty() {
            return at.refuse(format!("`{}` has no settings to check", profile.name));
        }
        self.model
            .command("", false, (profile, dialect), &mut self.touches);
        self.asserts = true;
        Ok(Action::Audit(audit))
    }

    pub fn restore(&mut self, names: &[At<String>], at: Pos) -> Result<Action, Mistake> {
        let dialect = self.dialect(at)?;
        for name in names {
            self.profile.setting(name)?;
            self.touches.settings.insert(name.value.clone());
            self.model.restore(name, dialect);
        }
        let names = names.iter().map(|name| name.value.clone());
        Ok(Action::Restore(names.collect()))
    }
}
