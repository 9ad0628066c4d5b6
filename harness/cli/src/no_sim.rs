//! Stands in for `sim` on Windows, which has no ptys to build the virtual benches from.

use std::ffi::OsString;
use std::fmt;
use std::process::ExitCode;
use std::str::FromStr;

use anyhow::{Result, bail};
use hil_harness::{Bench, Image, Profile};

use crate::target::TargetArgs;

const ONLY_LINUX: &str = "the virtual benches run only on Linux";
const ADVICE: &str = "Give --bench the file of a real bench; `hil init` writes one";

/// Run a virtual bench for other programs to connect to (only on Linux)
#[derive(Debug, clap::Args)]
pub struct Args {
    #[arg(hide = true, trailing_var_arg = true, allow_hyphen_values = true)]
    _any: Vec<OsString>,
}

pub fn run(_: Args) -> Result<ExitCode> {
    bail!("{ONLY_LINUX}")
}

pub fn emulator(_bench: &str) -> Option<OsString> {
    None
}

pub enum Running {}

impl Running {
    pub fn start(
        _: &TargetArgs,
        name: &str,
        _: &Profile,
        _: Option<&Image>,
    ) -> Result<(Bench, Option<Image>, Self)> {
        bail!("`{name}` is a virtual bench, and {ONLY_LINUX}. {ADVICE}")
    }

    pub fn floor(&self) -> Option<serde_json::Value> {
        match *self {}
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Fault {}

impl Fault {
    pub fn list() -> &'static str {
        ONLY_LINUX
    }
}

impl FromStr for Fault {
    type Err = &'static str;

    fn from_str(_: &str) -> Result<Self, Self::Err> {
        Err(ONLY_LINUX)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {}
    }
}
