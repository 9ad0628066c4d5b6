//! A virtual bench that a command has started for itself.

use std::panic::resume_unwind;
use std::time::Duration;

use anyhow::{Result, ensure};
use hil_harness::{Bench, FileText, Image, Profile};
use hil_virtual::{DeviceBench, Model, VirtualBench};
use serde_json::{Value, json};

use crate::images;
use crate::target::TargetArgs;

/// Keeps a virtual bench up until it is dropped.
pub struct Running {
    module: Option<VirtualBench>,
    _device: Option<DeviceBench>,
}

impl Running {
    /// Starts the virtual bench `name`. Gives its bench file, and the image that its unit must run.
    pub fn start(
        args: &TargetArgs,
        name: &str,
        profile: &Profile,
        known: Option<&Image>,
    ) -> Result<(Bench, Option<Image>, Self)> {
        if let Some(model) = Model::named(&profile.name) {
            let options = args
                .virtual_args
                .for_model(name, args.firmware.as_deref())?;
            let device = DeviceBench::start(model, &options)?;
            let bench = Bench::load(FileText::new("the sim bench", device.bench_file()))?;
            bench.check(profile)?;
            let (module, _device) = (None, Some(device));
            return Ok((bench, None, Self { module, _device }));
        }
        ensure!(
            profile.name.as_str() == "mcm",
            "there is no virtual `{}`; give --bench a file that reaches one",
            profile.name
        );
        let path = match (&args.firmware, name) {
            (Some(path), _) => path.clone(),
            (None, "qemu") => images::find("mps2")?,
            (None, _) => std::env::current_exe()?,
        };
        let read = || {
            known
                .cloned()
                .map_or_else(|| Image::read(&path, profile), Ok)
        };
        let start = |given, has_identity| {
            super::start(
                name,
                &args.virtual_args,
                given,
                has_identity && !args.no_flash,
            )
        };
        let (image, started) = if args.firmware.is_none() && name == "sim" {
            // The built-in firmware has an identity, so it can start while its image is read.
            let (image, started) = std::thread::scope(|scope| {
                let started = scope.spawn(|| start(None, true));
                (read(), started.join())
            });
            (
                image?,
                started.unwrap_or_else(|panic| resume_unwind(panic))?,
            )
        } else {
            let image = read()?;
            let started = start(Some(&path), image.version.is_some())?;
            (image, started)
        };
        let bench = Bench::load(FileText::new(
            format!("the {name} bench"),
            started.bench_file(),
        ))?;
        bench.check(profile)?;
        let (module, _device) = (Some(started), None);
        Ok((bench, Some(image), Self { module, _device }))
    }

    /// The seconds that a paced bench has imposed so far, by their causes.
    pub fn floor(&self) -> Option<Value> {
        let floor = self.module.as_ref()?.floor();
        let seconds = |time: Duration| time.as_secs_f64();
        (!floor.total().is_zero()).then(|| {
            json!({
                "flashing": seconds(floor.flash),
                "boots": seconds(floor.boots + floor.first_sweeps),
                "storage": seconds(floor.storage),
                "monitor": seconds(floor.monitor),
                "buses": seconds(floor.rs485 + floor.fixture),
                "input_changes": floor.input_changes,
            })
        })
    }
}
