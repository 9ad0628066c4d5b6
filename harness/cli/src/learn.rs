//! `hil learn`: works a profile out from a unit that is known to be good.

use std::path::{Path, PathBuf};
use std::pin::pin;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use hil_harness::units::{Regex, Time};
use hil_harness::{Loader, Options, Profile, Study};

use crate::doctor::Sheet;
use crate::project::Files;
use crate::target::TargetArgs;

/// Create a device profile by measuring a unit that is known to be good
///
/// It finds how the monitor (the serial console) behaves, the byte order, the settling time and the conversions. It sets
/// the voltage and current sources and restarts the unit. It never flashes the unit, and it restores the unit's settings.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The bench: a virtual bench, a bench file, or the name of a file in fixtures/benches
    #[arg(long, value_name = "NAME|FILE")]
    bench: String,
    /// The base profile to extend: a name or a file [default: the bench file's device, or mcm]
    #[arg(long, value_name = "NAME|FILE")]
    device: Option<String>,
    /// The profile to write
    #[arg(long, value_name = "PROFILE")]
    out: PathBuf,
    /// The profile's `monitor.value`, if it cannot be learned: a regular expression whose group captures the value in the reply to a query
    #[arg(long, value_name = "PATTERN")]
    monitor_value: Option<Regex>,
    /// How long to wait if another run is using the bench
    #[arg(long, value_name = "TIME", default_value = "0 s")]
    wait: Time,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    runtime.block_on(learn(args))
}

/// Refuses, before the unit is touched, a file that cannot be written or that is not ours to replace.
fn check_out(out: &Path, profile: &Profile) -> Result<()> {
    let (shown, folder) = (out.display(), out.parent().unwrap_or(Path::new("")));
    ensure!(
        folder.join(".").is_dir(),
        "{shown}: its folder does not exist"
    );
    let by_name = Path::new("fixtures/devices").join(format!("{}.yaml", profile.name));
    ensure!(
        std::path::absolute(out)? != std::path::absolute(by_name)?,
        "{shown} would replace the profile that it extends; choose another name"
    );
    let is_ours = |old: Vec<u8>| old.is_empty() || old.starts_with(Study::HEADING.as_bytes());
    ensure!(
        !out.exists() || std::fs::read(out).is_ok_and(is_ours),
        "{shown} exists, and `hil learn` did not write it; choose another name, or delete it"
    );
    Ok(())
}

async fn learn(args: &Args) -> Result<ExitCode> {
    let files = Files {
        bench: Some(args.bench.clone()),
        device: args.device.clone(),
        cases: None,
    };
    let (file, mut profile) = files.loader()?.bench_and_profile()?;
    let named = args
        .device
        .as_deref()
        .or(file.as_ref().map(|bench| bench.device.as_str()));
    let mut by_path = named.is_some_and(Loader::is_path);
    if let Some(base) = profile.base.take() {
        ensure!(
            profile.source.text.starts_with(Study::HEADING),
            "{} extends another profile, so it cannot be extended; give its base profile with --device",
            profile.source.name
        );
        // A unit that was learned before is learned afresh.
        by_path = profile
            .extends
            .as_ref()
            .is_some_and(|name| Loader::is_path(name));
        profile = *base;
    }
    check_out(&args.out, &profile)?;
    if let (Some(monitor), Some(value)) = (&mut profile.monitor, &args.monitor_value) {
        monitor.value = value.clone();
    }
    let base = match by_path {
        true => std::fs::canonicalize(&*profile.source.name)?
            .display()
            .to_string(),
        false => profile.name.value.clone(),
    };

    let mut interrupt = pin!(crate::run::interrupt()?);
    let target = TargetArgs {
        firmware: None,
        no_flash: true,
        wait: args.wait,
        virtual_args: Default::default(),
    };
    let target = tokio::select! {
        target = target.take(file, files.virtual_bench(), &profile) => target?,
        () = &mut interrupt => bail!("interrupted while waiting for the bench"),
    };
    let (mut options, mut sheet) = (Options::default(), Sheet::default());
    options.operator = Some(Arc::new(crate::operator::Terminal));
    let study = Study::new(&profile, &base, &target.bench, &options);
    let learned = study
        .run(&mut |finding| sheet.add(finding), interrupt)
        .await;

    let Some(text) = learned.profile else {
        crate::print("\nNo profile was written.\n")?;
        return Ok(ExitCode::from(if learned.is_faulty { 1 } else { 2 }));
    };
    let out = args.out.display().to_string();
    std::fs::write(&args.out, text).with_context(|| format!("cannot write {out}"))?;
    if learned.is_faulty {
        crate::print(&format!(
            "\nWrote {out}, but do not test other units with it. Fix each PROBLEM, or take a good unit, and learn again.\n"
        ))?;
        return Ok(ExitCode::from(1));
    }
    let device = if Loader::is_path(&out) {
        out.clone()
    } else {
        format!("./{out}")
    };
    let bench = &args.bench;
    crate::print(&format!(
        "\nWrote {out}. To test a unit with it:\n  hil run --bench {bench} --device {device} --no-flash --basis manual\n"
    ))?;
    Ok(ExitCode::SUCCESS)
}
