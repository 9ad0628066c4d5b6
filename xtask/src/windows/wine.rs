//! A Wine of the checkout's own, with `hil.exe` in it.

use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use crate::shell::{Run, command, root};

/// Ends all its programs when it is dropped.
pub struct Wine {
    hil: PathBuf,
    /// Two checks in one checkout would share the COM ports.
    _turn: File,
}

/// Kept from one check to the next, since it takes a while to make.
fn prefix() -> PathBuf {
    root().join("target/wine")
}

fn in_prefix(program: &str) -> Command {
    let mut command = command(program);
    command
        .env("WINEPREFIX", prefix())
        .env("WINEDEBUG", "-all")
        // Otherwise a new prefix downloads Mono and Gecko, and adds to the user's menus.
        .env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=")
        .env("LC_ALL", "C.UTF-8")
        .stdin(Stdio::null());
    for name in ["DISPLAY", "CI", "HIL_DB", "HIL_LOCK_DIR", "HIL_COMMAND"] {
        command.env_remove(name);
    }
    command
}

/// A path of this machine as a program under Wine writes it.
pub fn path(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', "\\")
}

impl Wine {
    pub fn start(hil: &Path) -> Result<Self> {
        fs::create_dir_all(prefix())?;
        let _turn = File::create(prefix().join("turn"))?;
        _turn.lock()?;
        let hil = hil.to_owned();
        let this = Self { hil, _turn };
        // One server for all the programs: each new one would boot again, and drop the COM ports.
        this.stop();
        // With no pipes, which what these leave running would hold open.
        for (program, argument) in [("wineserver", "--persistent"), ("wineboot", "--init")] {
            in_prefix(program)
                .arg(argument)
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .run()
                .context("Wine does not start; `cargo xtask setup` installs it")?;
        }
        let library = prefix().join("drive_c/windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            command(super::GCC)
                .args(["-shared", "xtask/src/windows/process_prng.c", "-o"])
                .arg(library)
                .run()?;
        }
        Ok(this)
    }

    pub fn hil(&self, args: &str) -> Command {
        let mut wine = in_prefix("wine");
        wine.arg(&self.hil).args(args.split(' '));
        wine
    }

    /// Wine makes a console of the pty that `script` gives it.
    pub fn hil_in_console(&self, args: &str) -> Command {
        let mut script = in_prefix("script");
        script
            .args(["--quiet", "--flush", "--return", "/dev/null", "--command"])
            .arg(r#"stty cols 200 rows 50; set -f; exec wine "$PROGRAM" $WORDS"#)
            .envs([("SHELL", "/bin/sh"), ("WORDS", args)])
            .env("PROGRAM", &self.hil)
            .stdin(Stdio::piped());
        script
    }

    /// Makes `device` the port `name`, such as COM10.
    pub fn plug(&self, name: &str, device: &str) -> Result<()> {
        let link = prefix().join("dosdevices").join(name.to_lowercase());
        // It is there only if an earlier check has made it.
        let _ = fs::remove_file(&link);
        symlink(device, &link).with_context(|| format!("cannot make {}", link.display()))
    }

    fn stop(&self) {
        // It fails if no server runs.
        in_prefix("wineserver").arg("--kill").works();
        in_prefix("wineserver").arg("--wait").works();
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        self.stop();
    }
}
