//! The built-in drivers, one a file. Each uses only what a program's own driver can.

mod command_flasher;
mod command_switch;
mod espflash;
mod fixed;
mod labgrid;
mod line;
mod modbus_source;
mod openocd;
mod probe_rs;
mod program;
mod prompt;
mod relay;
mod scpi_commands;
mod scpi_meter;
mod scpi_source;

use super::registry::{FLASHERS, METERS, Made, SOURCES, SWITCHES};
use super::{Flasher, Meter, Setup, Source, Switch};
use crate::spec::bench::{Bench, ControlSpec, Flash, SourceSpec};
use crate::text::Pos;
use crate::text::yaml::At;

pub(super) fn source(bench: &Bench, name: &At<String>, spec: &SourceSpec) -> Made<dyn Source> {
    let setup = &Setup::new(bench, name, name.at, Some(spec));
    let built_in = [
        (
            "modbus",
            spec.modbus
                .as_ref()
                .map(|keys| modbus_source::new(keys, setup)),
        ),
        (
            "scpi",
            spec.scpi.as_ref().map(|keys| scpi_source::new(keys, setup)),
        ),
        (
            "command",
            spec.command
                .as_ref()
                .map(|keys| Ok(program::new("source", keys, setup)? as _)),
        ),
    ];
    SOURCES.choose(built_in, &spec.others, setup)
}

pub(super) fn meter(
    bench: &Bench,
    name: &At<String>,
    source: &SourceSpec,
) -> Option<Made<dyn Meter>> {
    let (setup, spec) = (
        &Setup::new(bench, name, name.at, Some(source)),
        source.meter.as_ref()?,
    );
    let is_scpi = !(spec.bus.is_empty()
        && spec.read.is_empty()
        && spec.setup.is_empty()
        && spec.channels.is_none()
        && spec.field.is_none());
    let built_in = [
        ("bus", is_scpi.then(|| scpi_meter::new(spec, setup))),
        (
            "command",
            spec.command
                .as_ref()
                .map(|keys| Ok(program::new("the meter of source", keys, setup)? as _)),
        ),
    ];
    Some(METERS.choose(built_in, &spec.others, setup))
}

pub(super) fn switch(bench: &Bench, name: &At<String>, spec: &ControlSpec) -> Made<dyn Switch> {
    let setup = &Setup::new(bench, name, name.at, None);
    let built_in = [
        (
            "relay",
            spec.relay.as_ref().map(|keys| relay::new(keys, setup)),
        ),
        (
            "line",
            spec.line.as_ref().map(|keys| line::new(keys, setup)),
        ),
        (
            "command",
            spec.command
                .as_ref()
                .map(|keys| command_switch::new(keys, setup)),
        ),
        (
            "prompt",
            spec.prompt.as_ref().map(|keys| prompt::new(keys, setup)),
        ),
        (
            "labgrid",
            spec.labgrid.as_ref().map(|keys| labgrid::new(keys, setup)),
        ),
        ("fixed", spec.fixed.map(|_| fixed::new())),
    ];
    SWITCHES.choose(built_in, &spec.others, setup)
}

pub(super) fn flasher(bench: &Bench, at: Pos, spec: &Flash) -> Made<dyn Flasher> {
    let setup = &Setup::new(bench, "flash", at, None);
    let args = || spec.args.iter().map(|word| word.0.clone()).collect();
    let built_in = [
        (
            "espflash",
            spec.espflash
                .as_ref()
                .map(|keys| espflash::new(keys, args(), setup)),
        ),
        (
            "probe-rs",
            spec.probe_rs
                .as_ref()
                .map(|keys| probe_rs::new(keys, args())),
        ),
        (
            "openocd",
            spec.openocd.as_ref().map(|keys| openocd::new(keys, args())),
        ),
        (
            "command",
            spec.command
                .as_ref()
                .map(|keys| command_flasher::new(keys, args(), setup)),
        ),
    ];
    FLASHERS.choose(built_in, &spec.others, setup)
}

fn words<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(str::to_owned).into()
}
