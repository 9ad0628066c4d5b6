//! Makes a bench ready for a command: starts a virtual one, or holds a real one and picks its image.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use hil_harness::bench::Hold;
use hil_harness::units::Time;
use hil_harness::{Bench, Image, Profile};

use crate::images;
use crate::sim::Running;
use crate::virtual_args::VirtualArgs;

/// What goes on the bench, and how to get at it.
#[derive(Debug, Clone, clap::Args)]
pub struct TargetArgs {
    /// The firmware image to flash and test [default: the bench file's image]
    #[arg(long, value_name = "FILE")]
    pub firmware: Option<PathBuf>,
    /// Do not flash the unit. With --firmware, check that the unit already runs that image
    #[arg(long)]
    pub no_flash: bool,
    /// How long to wait if another run is using the bench
    #[arg(long, value_name = "TIME", default_value = "10 min")]
    pub wait: Time,
    #[command(flatten)]
    pub virtual_args: VirtualArgs,
}

/// A bench that is this process's own until it is dropped.
pub struct Target {
    pub bench: Bench,
    /// What the unit must run.
    pub image: Option<Image>,
    _lock: Option<Hold>,
    running: Option<Running>,
}

impl Target {
    /// The time that a paced virtual bench has imposed so far, by its causes.
    pub fn floor(&self) -> Option<serde_json::Value> {
        self.running.as_ref()?.floor()
    }
}

impl TargetArgs {
    /// The options that decide a verdict, as they would be typed.
    pub fn arguments(&self) -> Vec<String> {
        let mut words = self.virtual_args.arguments();
        words.extend(
            self.firmware
                .iter()
                .flat_map(|path| ["--firmware".to_owned(), path.display().to_string()]),
        );
        words.extend(self.no_flash.then(|| "--no-flash".to_owned()));
        words
    }

    /// The seed, for random walks. It stays a virtual unit's too, if that has errors to seed.
    pub fn share_seed(&mut self, has_file: bool) -> u64 {
        let options = &mut self.virtual_args;
        match has_file || options.ideal {
            true => std::mem::take(&mut options.seed),
            false => options.seed,
        }
    }

    /// Holds the bench of a file, or else starts the virtual one of this name.
    pub async fn take(
        &self,
        file: Option<Bench>,
        name: Option<&str>,
        profile: &Profile,
    ) -> Result<Target> {
        match file {
            Some(bench) => self.hold(bench, profile).await,
            None => self.start(name.unwrap_or("sim"), profile, None),
        }
    }

    /// Starts the virtual bench of this name. Its `image` may have been read for another bench already.
    pub fn start(&self, name: &str, profile: &Profile, image: Option<&Image>) -> Result<Target> {
        let (bench, image, running) = Running::start(self, name, profile, image)?;
        Ok(Target {
            bench,
            image,
            _lock: None,
            running: Some(running),
        })
    }

    async fn hold(&self, mut bench: Bench, profile: &Profile) -> Result<Target> {
        let file = bench.source.name.clone();
        ensure!(
            self.virtual_args.arguments().is_empty(),
            "{} is for a virtual bench, not for {file}",
            self.virtual_args.arguments()[0]
        );
        bench.flash.take_if(|_| self.no_flash);
        let path = match (&self.firmware, &bench.flash) {
            (Some(_), None) if !self.no_flash => {
                bail!(
                    "{file} has no `flash`; add --no-flash to check that the unit already runs --firmware"
                )
            }
            (Some(path), _) => Some(path.clone()),
            (None, None) => None,
            (None, Some(flash)) => Some(match (&flash.image, &flash.board) {
                (Some(image), _) => bench.folder().join(image),
                (_, Some(board)) => images::find(board)?,
                _ => bail!(
                    "{file} names no `board` or `image` to flash; give --firmware or --no-flash"
                ),
            }),
        };
        let image = path.map(|path| Image::read(&path, profile)).transpose()?;
        if let Some(image) = image
            .as_ref()
            .filter(|image| self.no_flash && image.version.is_none())
        {
            bail!(
                "{} contains no firmware identity to compare with the unit's",
                image.path.display()
            );
        }
        let waiting = |held: &_| eprintln!("{held}; waiting for it");
        let lock = Hold::take(&mut bench, self.wait.0, waiting).await?;
        Ok(Target {
            bench,
            image,
            _lock: Some(lock),
            running: None,
        })
    }
}
