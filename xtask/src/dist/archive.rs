//! A `.tar.gz` or a `.zip` that holds one folder, with the hash of each of its files.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::shell::{Run, command};

const TAR_OPTIONS: &str = "--sort=name --owner=0 --group=0 --numeric-owner --create --gzip --file";

/// An archive in the making. If it is dropped unfinished, nothing is left of it.
pub struct Archive {
    out: PathBuf,
    staging: TempDir,
    hashes: BTreeMap<String, String>,
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

pub fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

impl Archive {
    /// Starts an archive that will be a file in the folder `out`.
    pub fn new(out: &Path) -> Result<Self> {
        let start = || -> Result<Self> {
            fs::create_dir_all(out)?;
            let out = path::absolute(out)?;
            // In the same folder, so that the finished file can be renamed into place.
            let staging = tempfile::tempdir_in(&out)?;
            Ok(Self {
                out,
                staging,
                hashes: BTreeMap::new(),
            })
        };
        start().with_context(|| format!("cannot write in {}", out.display()))
    }

    fn contents(&self) -> PathBuf {
        self.staging.path().join("contents")
    }

    /// Adds a file that holds `bytes`.
    pub fn write(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.contents().join(name);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(&path, bytes))
            .with_context(|| format!("cannot write {}", path.display()))?;
        self.hashes.insert(name.to_owned(), sha256(bytes));
        Ok(())
    }

    /// Adds a file, or a folder without its hidden files. An executable stays one.
    pub fn copy(&mut self, from: &Path, name: &str) -> Result<()> {
        let unreadable = || format!("cannot read {}", from.display());
        let metadata = fs::metadata(from).with_context(unreadable)?;
        if metadata.is_file() {
            self.write(name, &read(from)?)?;
            let executable = metadata.permissions().mode() & 0o100 != 0;
            let mode = PermissionsExt::from_mode(if executable { 0o755 } else { 0o644 });
            return Ok(fs::set_permissions(self.contents().join(name), mode)?);
        }
        for entry in fs::read_dir(from).with_context(unreadable)? {
            let entry = entry.with_context(unreadable)?;
            let child = entry.file_name().to_string_lossy().into_owned();
            if !child.starts_with('.') {
                self.copy(&entry.path(), &format!("{name}/{child}"))?;
            }
        }
        Ok(())
    }

    /// Adds `SHA256SUMS`, and writes `NAME.tar.gz` or `NAME.zip`, whole or not at all.
    pub fn finish(mut self, name: &str, as_zip: bool) -> Result<PathBuf> {
        let line = |(name, hash)| format!("{hash}  {name}\n");
        let sums: String = self.hashes.iter().map(line).collect();
        self.write("SHA256SUMS", sums.as_bytes())?;
        fs::rename(self.contents(), self.staging.path().join(name))?;
        let (end, program, options) = match as_zip {
            true => ("zip", "zip", "--quiet --recurse-paths -X"),
            false => ("tar.gz", "tar", TAR_OPTIONS),
        };
        let file = format!("{name}.{end}");
        command(program)
            .current_dir(self.staging.path())
            .args(options.split(' '))
            .args([&file, name])
            .run()?;
        let path = self.out.join(&file);
        fs::rename(self.staging.path().join(&file), &path)
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(path)
    }
}
