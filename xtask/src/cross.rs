//! A toolchain for another target: rustup's, or else Debian's, which builds its libraries itself.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::debian;
use crate::shell::{Run, cargo, command, root};

const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_CLIPPY: &str = "/usr/bin/clippy-driver";
const DEBIAN_SOURCES: &str = "/usr/lib/rustlib/src/rust";
const DEBIAN_PACKAGES: [&str; 4] = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"];

/// What cargo compiles the workspace's own crates with.
const WRAPPER: &str = "RUSTC_WORKSPACE_WRAPPER";

/// A compiler for one target.
pub struct Toolchain {
    target: &'static str,
    origin: Origin,
}

enum Origin {
    /// The toolchain that runs xtask has the target's libraries.
    Own,
    /// Debian's builds `libraries` from source. It ships no linker for bare metal.
    Debian {
        libraries: &'static str,
        linker: Option<PathBuf>,
    },
}

impl Toolchain {
    /// Finds or installs a compiler for `target`. `libraries` are those of `-Zbuild-std`.
    pub fn set_up(target: &'static str, libraries: &'static str) -> Result<Self> {
        // Once Debian's is there, rustup is not asked again: each refusal costs a wait.
        if has_target(target)? || (!has_debians() && rustup_adds(target) && has_target(target)?) {
            let origin = Origin::Own;
            return Ok(Self { target, origin });
        }
        if !has_debians() {
            eprintln!("rustup cannot add {target}; installing Debian's Rust instead");
            debian::install(&DEBIAN_PACKAGES)
                .with_context(|| format!("no compiler for {target}: `rustup target add` it"))?;
        }
        let linker = rustc_prints(&["target-libdir"])?.with_file_name("bin/rust-lld");
        ensure!(linker.is_file(), "{} is missing", linker.display());
        let linker = target.contains("-none").then_some(linker);
        let origin = Origin::Debian { libraries, linker };
        Ok(Self { target, origin })
    }

    /// `cargo SUBCOMMAND` for this target, with the lock file.
    fn plain_cargo(&self, subcommand: &str) -> Command {
        let mut cargo = match &self.origin {
            Origin::Own => cargo(subcommand),
            Origin::Debian { libraries, linker } => {
                let mut cargo = command(DEBIAN_CARGO);
                cargo
                    .args([subcommand, &format!("-Zbuild-std={libraries}")])
                    .env("RUSTC", DEBIAN_RUSTC)
                    .env("RUSTC_BOOTSTRAP", "1");
                if let Some(linker) = linker {
                    cargo.arg(format!("--config=target.{}.linker={linker:?}", self.target));
                }
                cargo
            }
        };
        cargo
            .args(["--locked", "--target", self.target])
            .arg("--target-dir")
            .arg(target_folder())
            // Either would replace the board's own flags, and they are meant for the host.
            .env_remove("RUSTFLAGS")
            .env_remove("CARGO_ENCODED_RUSTFLAGS")
            // The host's clippy may be of another compiler.
            .env_remove(WRAPPER);
        cargo
    }

    /// `cargo SUBCOMMAND` for the crate in `folder`, in release mode with its lock file.
    pub fn cargo(&self, subcommand: &str, folder: &Path) -> Result<Command> {
        let (target, flags) = (self.target, self.path_remappings()?);
        let mut cargo = self.plain_cargo(subcommand);
        cargo
            .current_dir(folder)
            .arg("--release")
            .arg(format!("--config=target.{target}.rustflags={flags:?}"))
            // Otherwise the ESP32-C6 image holds the time of its build.
            .env("SOURCE_DATE_EPOCH", "0");
        Ok(cargo)
    }

    fn clippy_driver(&self) -> Result<PathBuf> {
        match self.origin {
            Origin::Own => own_clippy(),
            Origin::Debian { .. } => Ok(DEBIAN_CLIPPY.into()),
        }
    }

    /// An unoptimised `cargo build` that denies clippy's warnings in the workspace's crates, and the
    /// folder of what it builds.
    pub fn linted_debug_build(&self) -> Result<(Command, PathBuf)> {
        let mut cargo = self.plain_cargo("build");
        lint(&mut cargo, &self.clippy_driver()?);
        Ok((cargo, target_folder().join(self.target).join("debug")))
    }

    /// Clippy on the program in `folder`, with warnings denied.
    ///
    /// It runs as a build, which reuses the image's dependencies. `cargo clippy` would check them
    /// all anew, `core` included.
    pub fn clippy(&self, folder: &Path) -> Result<Command> {
        let mut cargo = self.cargo("rustc", folder)?;
        cargo
            .env(WRAPPER, self.clippy_driver()?)
            .args(["--bins", "--", "-D", "warnings"]);
        Ok(cargo)
    }

    /// Where cargo leaves the program `name`.
    pub fn output(&self, name: &str) -> PathBuf {
        target_folder().join(self.target).join("release").join(name)
    }

    /// Flags that keep this machine's folders out of panic messages. The last match wins.
    fn path_remappings(&self) -> Result<Vec<String>> {
        let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from);
        let cargo_home = cargo_home.or_else(|| Some(env::home_dir()?.join(".cargo")));
        let registries = cargo_home.and_then(|home| home.join("registry/src").read_dir().ok());
        let sources = match self.origin {
            Origin::Own => rustc_prints(&["sysroot"])?.join("lib/rustlib/src/rust"),
            Origin::Debian { .. } => DEBIAN_SOURCES.into(),
        };

        let mut folders = vec![(root().to_owned(), "hil")];
        folders.extend(sources.canonicalize().map(|real| (real, "rust")));
        folders.push((sources, "rust"));
        for registry in registries.into_iter().flatten() {
            folders.push((registry?.path(), "crates"));
        }
        folders.sort();
        let flag =
            |(from, to): (PathBuf, _)| format!("--remap-path-prefix={}={to}", from.display());
        Ok(folders.into_iter().map(flag).collect())
    }
}

/// The clippy of the toolchain that runs xtask.
pub fn own_clippy() -> Result<PathBuf> {
    Ok(rustc_prints(&["sysroot"])?.join("bin/clippy-driver"))
}

/// Makes `clippy` compile the workspace's crates in every build that this command starts, with warnings denied.
///
/// One pass then builds and lints. `cargo clippy` would check every dependency a second time.
pub fn lint(command: &mut Command, clippy: &Path) {
    command
        .env(WRAPPER, clippy)
        .env("CLIPPY_ARGS", "-Dwarnings");
}

/// Apart from the host's, so that neither build waits for the other's lock.
fn target_folder() -> PathBuf {
    root().join("target/cross")
}

/// What would be installed for `target`, if it has no compiler yet.
pub fn missing(target: &str) -> Option<String> {
    let is_there = has_target(target).unwrap_or(false) || has_debians();
    (!is_there).then(|| {
        format!(
            "Rust for {target}: with rustup (about 100 MB), or else Debian's Rust (about 800 MB)"
        )
    })
}

fn has_target(target: &str) -> Result<bool> {
    Ok(rustc_prints(&["target-libdir", "--target", target])?.is_dir())
}

fn has_debians() -> bool {
    let files = [DEBIAN_RUSTC, DEBIAN_CARGO, DEBIAN_CLIPPY, DEBIAN_SOURCES];
    files.iter().all(|file| Path::new(file).exists())
        && DEBIAN_PACKAGES.into_iter().all(debian::is_installed)
}

fn rustup_adds(target: &str) -> bool {
    let added = command("rustup").args(["target", "add", target]).run();
    added.is_ok()
}

fn rustc_prints(args: &[&str]) -> Result<PathBuf> {
    let mut rustc = command(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
    Ok(rustc.arg("--print").args(args).read()?.trim_end().into())
}
