//! The memory that keeps a device's settings, and the commands that wear it.

use std::num::NonZeroU64;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Profile, Template};

/// The memory that keeps a device's settings.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Storage {
    /// How many writes it is rated for. A run counts its own against this.
    pub rated_writes: NonZeroU64,
}

impl Profile {
    /// The monitor's commands that store something.
    fn storing_commands(&self) -> impl Iterator<Item = &Template> {
        let settings = self.settings.values().map(|setting| &setting.set);
        let scale = self.analog.iter().flat_map(|analog| &analog.scale);
        let reset = self.monitor.iter().flat_map(|it| &it.factory_reset);
        settings
            .chain(scale.flat_map(|scale| [&scale.set, &scale.set_all]))
            .chain(reset)
    }

    /// Whether a line that is typed at the monitor is one of those.
    pub(crate) fn stores(&self, line: &str) -> bool {
        self.storing_commands().any(|command| command.is(line))
    }
}
