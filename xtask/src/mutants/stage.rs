//! The runs of `hil` that a changed firmware meets in turn, until one catches it.

use std::fmt;

pub const SUITE: &str = "cases/mcm";

/// One command line of `hil run`.
#[derive(Clone, Copy)]
pub struct Stage {
    /// One file of the suite, or else all.
    pub group: Option<&'static str>,
    /// Only what `--thorough` adds to the suite.
    pub thorough: bool,
    pub ideal: bool,
    /// A flag that gives the host board another kind of part.
    pub board: Option<&'static str>,
}

const DEFAULT: Stage = Stage {
    group: None,
    thorough: false,
    ideal: false,
    board: None,
};

pub const IDEAL: Stage = Stage {
    ideal: true,
    ..DEFAULT
};

const THOROUGH: Stage = Stage {
    thorough: true,
    ..DEFAULT
};

/// As a user types them.
pub const OF_PATCHES: [Stage; 2] = [DEFAULT, THOROUGH];

/// For a source file, the case files to try before the whole suite. This only saves time.
const LIKELIEST: [(&str, &[&str]); 23] = [
    ("app/src/rtu.rs", &["modbus-rtu"]),
    ("app/src/sampler.rs", &["exact"]),
    ("app/src/shared.rs", &["status"]),
    ("app/src/store.rs", &["storage"]),
    ("app/src/tcp.rs", &["tcp", "clients"]),
    ("app/src/network.rs", &["tcp"]),
    ("src/fenet.rs", &["fenet"]),
    ("src/measure.rs", &["exact"]),
    ("src/port.rs", &["pmode", "errors"]),
    ("src/record.rs", &["storage"]),
    ("src/scale.rs", &["scale"]),
    ("src/settings.rs", &["settings"]),
    ("src/stream.rs", &["modbus-tcp"]),
    ("src/switches.rs", &["switches"]),
    ("modbus/mod.rs", &["modbus"]),
    ("modbus/rtu.rs", &["modbus-rtu"]),
    ("modbus/tcp.rs", &["modbus-tcp"]),
    ("monitor/command.rs", &["errors", "monitor"]),
    ("monitor/editor.rs", &["line-editing"]),
    ("monitor/field.rs", &["settings"]),
    ("monitor/mod.rs", &["errors"]),
    ("monitor/text.rs", &["monitor"]),
    ("monitor/value.rs", &["settings"]),
];

/// Source files with code for two kinds of a part, and the host board's flag for the second kind.
const OTHER_PARTS: [(&str, &str); 2] = [
    ("app/src/rtu.rs", "--timestamps"),
    ("app/src/store.rs", "--nor-flash"),
];

/// The stages for a mutant of this source file.
pub fn of_mutant(source: &str, thorough: bool) -> Vec<Stage> {
    let likeliest = LIKELIEST.iter().filter(|(end, _)| source.ends_with(end));
    let mut stages: Vec<_> = (likeliest.flat_map(|(_, groups)| groups.iter()))
        .map(|group| Stage {
            group: Some(group),
            ..IDEAL
        })
        .collect();
    for (_, flag) in OTHER_PARTS.iter().filter(|(end, _)| source.ends_with(end)) {
        stages.push(Stage {
            board: Some(flag),
            ..stages[0]
        });
    }
    stages.push(IDEAL);
    stages.extend(thorough.then_some(THOROUGH));
    stages
}

impl Stage {
    pub fn cases(&self) -> String {
        let file = self.group.map(|group| format!("{SUITE}/{group}.yaml"));
        file.unwrap_or(SUITE.into())
    }
}

/// The run that it is, or is a part of.
impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (thorough, ideal) = (
            self.thorough.then_some("--thorough"),
            self.ideal.then_some("--ideal"),
        );
        let mut flags = thorough.into_iter().chain(ideal);
        f.write_str("hil run")?;
        flags.try_for_each(|flag| write!(f, " {flag}"))?;
        (self.board).map_or(Ok(()), |flag| write!(f, " (mcm-host {flag})"))
    }
}
