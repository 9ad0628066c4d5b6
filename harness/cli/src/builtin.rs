//! The profiles and suites inside the binary, so that an installed `hil` works from any folder.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use hil_harness::{Catalog, FileError, FileText};
use include_dir::{Dir, DirEntry, File, include_dir};
use ring::digest::{self, SHA256};

static DEVICES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../../fixtures/devices");
static CASES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../../cases");

/// The devices that `hil` knows by name.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct BuiltIn;

impl Catalog for BuiltIn {
    fn devices(&self) -> Vec<&str> {
        let names = DEVICES
            .files()
            .map(|file| file.path().file_stem()?.to_str());
        names.flatten().collect()
    }

    fn profile(&self, device: &str) -> Option<FileText> {
        let text = DEVICES
            .get_file(format!("{device}.yaml"))?
            .contents_utf8()?;
        Some(FileText::new(format!("built-in {device}.yaml"), text))
    }

    fn suite(&self, device: &str) -> Result<Option<PathBuf>, FileError> {
        suite(device)
    }
}

/// Whether a suite for this device is built in.
pub fn has_suite(device: &str) -> bool {
    CASES.get_dir(device).is_some()
}

fn files<'a>(folder: &'a Dir<'a>) -> Vec<&'a File<'a>> {
    let each = folder.entries().iter().flat_map(|entry| match entry {
        DirEntry::Dir(folder) => files(folder),
        DirEntry::File(file) => vec![file],
    });
    each.filter(|file| file.path().extension().is_some_and(|end| end != "new"))
        .collect()
}

fn cache_folder() -> PathBuf {
    hil_harness::system::cache_folder()
        .map(|cache| cache.join("hil"))
        .filter(|folder| fs::create_dir_all(folder).is_ok())
        .unwrap_or_else(|| env::temp_dir().join("hil-cache"))
}

/// The folder of a built-in suite. It is unpacked into the user's cache, so that a failure names a
/// file that can be opened, and it is compared at each use, so that an edit there changes no verdict.
fn suite(device: &str) -> Result<Option<PathBuf>, FileError> {
    let Some(files) = CASES.get_dir(device).map(files) else {
        return Ok(None);
    };
    let mut hash = digest::Context::new(&SHA256);
    for file in &files {
        hash.update(file.path().as_os_str().as_encoded_bytes());
        hash.update(file.contents());
    }
    let root = cache_folder().join(format!(
        "suite-{}",
        hex::encode(&hash.finish().as_ref()[..6])
    ));
    let folder = root.join(device);
    let unpacked = files
        .iter()
        .try_for_each(|file| unpack(&root.join(file.path()), file.contents()));
    let failed = |error| format!("cannot unpack the built-in suite here: {error}");
    unpacked.map_err(|error| FileError::new(root.display(), failed(error)))?;
    for path in hil_harness::suite::files_below(&folder)? {
        // A run that has cases of its own beside these proposes snapshots, which are never read.
        let proposed = path.extension().is_some_and(|end| end == "new");
        if !proposed && !files.iter().any(|file| root.join(file.path()) == path) {
            let cause = "is not part of the built-in suite; move it away";
            return Err(FileError::new(path.display(), cause));
        }
    }
    Ok(Some(folder))
}

fn unpack(path: &Path, contents: &[u8]) -> io::Result<()> {
    if fs::read(path).is_ok_and(|found| found == contents) {
        return Ok(());
    }
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    // Whole or not at all, since another run may be reading the same folder.
    let temporary = path.with_file_name(format!(".{}", std::process::id()));
    fs::write(&temporary, contents)?;
    fs::rename(temporary, path)
}
