//! `hil doctor`: checks a bench's tools, ports, instruments and wires, and says what to fix.

use std::path::{Path, PathBuf};
use std::pin::pin;
use std::process::{ExitCode, Stdio};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use hil_harness::bench::Flash;
use hil_harness::runner::doctor::{Checkup, Finding, Status};
use hil_harness::units::Time;
use hil_harness::{Bench, FileError, Image, Options, Profile};
use hil_report::{Basis, printable};

use crate::project::Files;
use crate::target::TargetArgs;

/// How long a tool may take to say its version.
const TOOL_LIMIT: Duration = Duration::from_secs(20);

/// Check a bench's tools, ports, instruments and wires, and say what to fix
///
/// It sets the voltage and current sources and restarts the unit, but never flashes it. Use a unit that is known to work.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The bench: a virtual bench, a bench file, or the name of a file in fixtures/benches [default: sim]
    #[arg(long, value_name = "NAME|FILE")]
    bench: Option<String>,
    /// The device type: the name or file of its profile [default: the bench file's device, or mcm]
    #[arg(long, value_name = "NAME|FILE")]
    device: Option<String>,
    /// Use only the commands and conversions that have this basis or a stronger one. `manual` (the vendor's manual) is the strongest, then `standard`, then `assumed`
    #[arg(long, value_parser = crate::project::basis_parser())]
    basis: Option<Basis>,
    /// How long to wait if another run is using the bench
    #[arg(long, value_name = "TIME", default_value = "0 s")]
    wait: Time,
}

/// Prints findings as they come, and counts them.
#[derive(Default)]
pub struct Sheet(Vec<Status>);

impl Sheet {
    pub fn add(&mut self, finding: Finding) {
        let word = match finding.status {
            Status::Ok => "ok",
            Status::Problem => "PROBLEM",
            Status::Unchecked => "unchecked",
        };
        let head = format!("{}: {}", finding.part, finding.text);
        let mut text = String::new();
        let lines = [&head].into_iter().chain(&finding.notes);
        for line in lines.flat_map(|text| text.lines()) {
            text += &match text.is_empty() {
                true => format!("{word:<10} {}\n", printable(line)),
                false => format!("{:<12} {}\n", "", printable(line)),
            };
        }
        // The bench must be left safe even if nobody reads on; the exit status still tells.
        drop(crate::print(&text));
        self.0.push(finding.status);
    }

    fn outcome(&mut self, part: &str, outcome: Result<String>) {
        self.add(match outcome {
            Ok(text) => Finding::new(Status::Ok, part, text),
            Err(error) => Finding::new(Status::Problem, part, format!("{error:#}")),
        });
    }

    fn count(&self, status: Status) -> usize {
        self.0.iter().filter(|found| **found == status).count()
    }
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let mut sheet = Sheet::default();
    runtime.block_on(examine(args, &mut sheet))?;
    let [ok, problems, unchecked] =
        [Status::Ok, Status::Problem, Status::Unchecked].map(|status| sheet.count(status));
    crate::print(&format!(
        "\n{ok} ok, {problems} to fix, {unchecked} unchecked\n"
    ))?;
    Ok(ExitCode::from(if problems == 0 && ok > 0 { 0 } else { 2 }))
}

async fn examine(args: &Args, sheet: &mut Sheet) -> Result<()> {
    let files = Files {
        bench: args.bench.clone(),
        device: args.device.clone(),
        cases: None,
    };
    let (file, profile) = files.loader()?.bench_and_profile()?;
    if let Some((bench, flash)) = file.as_ref().and_then(|b| Some((b, b.flash.as_ref()?))) {
        sheet.outcome("flasher", flasher(flash, bench).await);
        match image(flash, bench, &profile).transpose() {
            Some(outcome) => sheet.outcome("image", outcome),
            None => sheet.add(Finding::new(
                Status::Unchecked,
                "image",
                "the bench names none, so a run needs --firmware or --no-flash",
            )),
        }
    }
    if let Some(qemu) = files.virtual_bench().and_then(crate::sim::emulator) {
        sheet.outcome(
            "QEMU",
            version(&qemu.to_string_lossy(), Path::new(".")).await,
        );
    }

    let target = TargetArgs {
        firmware: None,
        no_flash: true,
        wait: args.wait,
        virtual_args: Default::default(),
    };
    let mut interrupt = pin!(crate::run::interrupt()?);
    let target = tokio::select! {
        target = target.take(file, files.virtual_bench(), &profile) => target,
        () = &mut interrupt => bail!("interrupted while waiting for the bench"),
    };
    let target = match target {
        Ok(target) => target,
        Err(error) => {
            sheet.outcome("bench", Err(error));
            return Ok(());
        }
    };
    let mut options = Options::default();
    options.basis = args.basis;
    options.operator = Some(Arc::new(crate::operator::Terminal));
    let checkup = Checkup {
        profile: &profile,
        bench: &target.bench,
        options: &options,
    };
    let mut report = |finding| sheet.add(finding);
    checkup.run(&mut report, interrupt).await;
    Ok(())
}

/// The file that would run for `program`, started in `folder`.
fn locate(program: &str, folder: &Path) -> Result<PathBuf> {
    let found = hil_harness::system::locate(program, folder);
    found.with_context(|| format!("{program} is not installed, not executable, or not on PATH"))
}

/// The first line of a tool's `--version`.
async fn version(program: &str, folder: &Path) -> Result<String> {
    let mut command = tokio::process::Command::new(locate(program, folder)?);
    command
        .arg("--version")
        .stdin(Stdio::null())
        .kill_on_drop(true);
    let output = tokio::time::timeout(TOOL_LIMIT, command.output()).await;
    let output = output
        .map_err(|_| {
            anyhow!(
                "`{program} --version` did not end within {}",
                Time(TOOL_LIMIT)
            )
        })?
        .with_context(|| format!("{program} cannot be started"))?;
    // OpenOCD prints it on standard error.
    let text = [output.stdout, output.stderr].concat();
    let text = String::from_utf8_lossy(&text);
    let line = format!("{:.200}", text.trim().lines().next().unwrap_or(program));
    ensure!(
        output.status.success(),
        "`{program} --version` failed: {line}"
    );
    Ok(line)
}

async fn flasher(flash: &Flash, bench: &Bench) -> Result<String> {
    match flash.command {
        // A user's own program might flash whatever its arguments are.
        Some(_) => Ok(locate(flash.program(), bench.folder())?
            .display()
            .to_string()),
        None if flash.program().is_empty() => Ok("a custom driver in this program".to_owned()),
        None => version(flash.program(), bench.folder()).await,
    }
}

fn image(flash: &Flash, bench: &Bench, profile: &Profile) -> Result<Option<String>> {
    let path = match (&flash.image, &flash.board) {
        (Some(image), _) => bench.folder().join(image),
        (_, Some(board)) => crate::images::find(board)?,
        _ => return Ok(None),
    };
    let shown = path.display();
    let image = Image::read(&path, profile);
    let image = image.map_err(|error: FileError| anyhow!("{}", error.cause()))?;
    let asks = profile
        .monitor
        .as_ref()
        .is_some_and(|m| m.version.is_some());
    match image.version.as_ref().or(flash.version.as_ref()) {
        Some(version) => Ok(Some(format!("{shown} is {version}"))),
        None if asks => bail!(
            "{shown} contains no firmware identity; if it is an image for this device, give `version` under `flash`"
        ),
        None => Ok(Some(shown.to_string())),
    }
}
