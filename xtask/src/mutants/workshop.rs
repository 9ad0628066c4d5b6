//! A copy of the checkout in which mutants are built, so that the user's files never change.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};
use tempfile::{NamedTempFile, TempPath};

use super::stage::Stage;
use crate::shell::{Run, cargo, root};

const COPIED: &str = "Cargo.toml Cargo.lock cases examples firmware fixtures harness xtask";
const FIRMWARE: &str = "firmware/core/src firmware/app/src firmware/boards/host/src";
const SUITE: &str = "cases/mcm fixtures/devices/mcm.yaml";

/// A change to the firmware: a mutant or a patch.
pub trait Variant: Sync {
    fn name(&self) -> &str;

    /// Makes the change, below `firmware` in this copy of the checkout.
    fn make(&self, tree: &Path) -> Result<()>;

    /// The runs that may catch it, in order.
    fn stages(&self) -> Vec<Stage>;
}

/// The copy, its build folder and the images built there.
pub struct Workshop {
    folder: PathBuf,
    firmware_hash: String,
    suite_hash: String,
}

impl Workshop {
    /// Copies the checkout into `folder`, and builds the unchanged firmware.
    pub fn open(folder: &Path) -> Result<Self> {
        let tree = folder.join("tree");
        if tree.exists() {
            fs::remove_dir_all(&tree)?;
        }
        for file in files(root(), COPIED)? {
            let copy = tree.join(file.strip_prefix(root())?);
            fs::create_dir_all(copy.parent().context("a file has a folder")?)?;
            // Not `fs::copy`, which may keep a time older than the last mutant's build.
            fs::write(copy, fs::read(&file)?)?;
        }
        let workshop = Self {
            folder: folder.into(),
            firmware_hash: hash(&tree, FIRMWARE)?,
            suite_hash: hash(&tree, SUITE)?,
        };
        fs::create_dir_all(workshop.scratch())?;
        workshop.cargo().run()?;
        fs::copy(workshop.product(), workshop.unchanged())?;
        Ok(workshop)
    }

    /// The root of the copy.
    pub fn tree(&self) -> PathBuf {
        self.folder.join("tree")
    }

    /// A place for files that the next run may delete.
    pub fn scratch(&self) -> PathBuf {
        self.tree().join("scratch")
    }

    /// The image with no mutation.
    pub fn unchanged(&self) -> PathBuf {
        self.scratch().join("unchanged")
    }

    pub fn firmware_hash(&self) -> &str {
        &self.firmware_hash
    }

    pub fn suite_hash(&self) -> &str {
        &self.suite_hash
    }

    /// The variant's image, or `None` if the compiler rejects it.
    pub fn build(&self, variant: &dyn Variant) -> Result<Option<TempPath>> {
        let before = self.firmware()?;
        let made = variant.make(&self.tree());
        let built = made.map(|()| self.cargo().arg("--message-format=json").output());
        let after = self.firmware()?;
        for added in after.keys().filter(|file| !before.contains_key(*file)) {
            fs::remove_file(added)?;
        }
        for (file, bytes) in before.iter().filter(|(f, b)| after.get(*f) != Some(b)) {
            fs::write(file, bytes)?;
        }

        let built = built?.context("cannot run cargo")?;
        ensure!(before != after, "it changes nothing");
        if !built.status.success() {
            // A full disk or a killed compiler must not pass for an unviable mutant.
            ensure!(
                String::from_utf8_lossy(&built.stdout)
                    .lines()
                    .any(is_error_in_source),
                "cannot build {}: {}",
                variant.name(),
                String::from_utf8_lossy(&built.stderr)
            );
            return Ok(None);
        }
        let image = NamedTempFile::new_in(self.scratch())?.into_temp_path();
        fs::copy(self.product(), &image)?;
        Ok(Some(image))
    }

    fn firmware(&self) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
        let files = files(&self.tree(), "firmware")?.into_iter();
        files
            .map(|file| Ok((file.clone(), fs::read(file)?)))
            .collect()
    }

    fn cargo(&self) -> Command {
        let mut cargo = cargo("build --quiet --package mcm-host --bin mcm-host");
        cargo
            .current_dir(self.tree())
            .env("CARGO_TARGET_DIR", self.folder.join("build"))
            .env("CARGO_INCREMENTAL", "1")
            .env("CARGO_ENCODED_RUSTFLAGS", "--cap-lints=allow")
            // Not every image checks for overflow, so such a panic must not count as a catch.
            .env("CARGO_PROFILE_DEV_OVERFLOW_CHECKS", "false")
            .env("CARGO_PROFILE_DEV_DEBUG_ASSERTIONS", "false")
            .env("CARGO_PROFILE_DEV_STRIP", "true");
        cargo
    }

    fn product(&self) -> PathBuf {
        self.folder.join("build/debug/mcm-host")
    }
}

fn is_error_in_source(line: &str) -> bool {
    serde_json::from_str::<serde_json::Value>(line).is_ok_and(|line| {
        line["message"]["level"] == "error" && line["message"]["spans"][0].is_object()
    })
}

/// The files at or under the `paths` in `base`, sorted, without build folders and hidden files.
fn files(base: &Path, paths: &str) -> Result<Vec<PathBuf>> {
    let mut open: Vec<PathBuf> = paths.split(' ').map(|path| base.join(path)).collect();
    let mut files = Vec::new();
    while let Some(path) = open.pop() {
        let name = path.file_name().unwrap_or_default();
        if name == "target" || name.as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if path.is_dir() {
            for entry in fs::read_dir(&path)? {
                open.push(entry?.path());
            }
        } else {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

fn hash(base: &Path, paths: &str) -> Result<String> {
    let mut digest = Sha256::new();
    for file in files(base, paths)? {
        digest.update(file.strip_prefix(base)?.as_os_str().as_encoded_bytes());
        digest.update(fs::read(&file)?);
    }
    Ok(hex::encode(digest.finalize()))
}
