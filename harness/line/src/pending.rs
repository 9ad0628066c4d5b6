//! Results that wait on the station's disk for the database, a file each.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use hil_records::{Conclusion, Store, say};
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Kept<T> {
    format_version: u32,
    conclusion: T,
}

/// The folder that they wait in.
pub(crate) struct Pending(pub PathBuf);

impl Pending {
    /// Returns once the result is on the disk, whole.
    pub fn keep(&self, conclusion: &Conclusion) -> io::Result<()> {
        fs::create_dir_all(&self.0)?;
        let name = format!(
            "{:010}-{}",
            conclusion.attempt,
            jiff::Timestamp::now().as_microsecond()
        );
        let (partial, format_version) = (self.0.join(name), FORMAT_VERSION);
        let mut file = File::create_new(&partial)?;
        file.write_all(&serde_json::to_vec(&Kept {
            format_version,
            conclusion,
        })?)?;
        file.sync_all()?;
        fs::rename(&partial, partial.with_extension("json"))?;
        hil_harness::system::sync_name(&self.0, &file)
    }

    /// The results that wait, oldest first.
    pub fn files(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
        files.retain(|file| file.extension().is_some_and(|end| end == "json"));
        files.sort();
        files
    }

    /// Records every result that it can, and says why not the others. Those stay.
    pub fn record(&self, store: &mut Store) -> Vec<String> {
        let problem = |file: &PathBuf| {
            let error = record(file, store).err().filter(|_| file.exists())?;
            Some(say("why.bad-pending", &[&file.display(), &error]))
        };
        self.files().iter().filter_map(problem).collect()
    }

    /// A file to lock, so that the processes of one station take turns. It shows that the folder takes files.
    pub fn turnstile(&self) -> io::Result<File> {
        fs::create_dir_all(&self.0)?;
        File::create(self.0.join("lock"))
    }
}

fn record(file: &Path, store: &mut Store) -> Result<()> {
    let kept: Kept<serde_json::Value> = serde_json::from_slice(&fs::read(file)?)?;
    ensure!(
        kept.format_version == FORMAT_VERSION,
        "its format is version {}: use a newer hil",
        kept.format_version
    );
    store.conclude(&serde_json::from_value(kept.conclusion)?)?;
    Ok(fs::remove_file(file)?)
}
