//! Puts the three reports in their folder: all of them, or none.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::panic::resume_unwind;
use std::path::Path;
use std::thread;
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use crate::{Error, Run, html, json, junit};

pub(crate) const JSON: &str = "report.json";
pub(crate) const HTML: &str = "report.html";
const JUNIT: &str = "junit.xml";

type Render = fn(&Run, &mut BufWriter<File>) -> io::Result<()>;

const REPORTS: [(&str, Render); 3] = [
    (HTML, html::write),
    (JSON, json::write),
    (JUNIT, junit::write),
];

/// Creates the folder, removes an earlier run's reports, and proves that it takes new files.
///
/// Call it before a run: one that then dies leaves no older verdict behind.
pub fn clear(dir: &Path) -> Result<(), Error> {
    remove_reports(dir)?;
    // An empty file fits on a full disk.
    temporary(dir)
        .and_then(|mut probe| probe.write_all(b"\n"))
        .map_err(Error::io("write in the reports folder", dir))
}

/// Writes `report.json`, `junit.xml` and `report.html`. After an error the folder holds none of them.
pub fn write_all(run: &Run, dir: &Path) -> Result<(), Error> {
    publish(run, dir, &REPORTS)
}

fn publish(run: &Run, dir: &Path, reports: &[(&str, Render)]) -> Result<(), Error> {
    remove_reports(dir)?;
    // Side by side: for a long run of quick cases, the reports are a good part of its time.
    let staged = thread::scope(|scope| {
        let writers = reports.iter().map(|(name, render)| {
            let path = dir.join(name);
            scope.spawn(move || {
                Ok((
                    stage(run, dir, *render).map_err(Error::io("write", &path))?,
                    path,
                ))
            })
        });
        let writers: Vec<_> = writers.collect();
        let finished = writers
            .into_iter()
            .map(|writer| writer.join().unwrap_or_else(|panic| resume_unwind(panic)));
        finished.collect::<Result<Vec<_>, Error>>()
    })?;
    for (mut file, path) in staged {
        if let Err(error) = patiently(|| fs::rename(&file, &path)) {
            // The rename's error is the one that explains what happened.
            let _ = remove_reports(dir);
            return Err(Error::io("write", &path)(error));
        }
        file.disable_cleanup(true);
    }
    Ok(())
}

/// Windows neither renames nor removes a file that is open, as a new one is in a virus scanner.
fn patiently(change: impl Fn() -> io::Result<()>) -> io::Result<()> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    let is_open = |error: &io::Error| {
        cfg!(windows)
            && matches!(
                error.raw_os_error(),
                Some(ACCESS_DENIED | SHARING_VIOLATION)
            )
    };
    for _ in 0..40 {
        match change() {
            Err(error) if is_open(&error) => thread::sleep(Duration::from_millis(50)),
            outcome => return outcome,
        }
    }
    change()
}

fn stage(run: &Run, dir: &Path, render: Render) -> io::Result<TempPath> {
    let (file, path) = temporary(dir)?.into_parts();
    let mut out = BufWriter::with_capacity(64 * 1024, file);
    render(run, &mut out)?;
    out.flush()?;
    Ok(path)
}

/// Made with `File::create_new`, because `tempfile`'s own files are readable by their owner alone.
fn temporary(dir: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(".hil-")
        .suffix(".tmp")
        .make_in(dir, |path| File::create_new(path))
}

/// Tries all three even if one will not go, so that as little as possible is left to mislead.
fn remove_reports(dir: &Path) -> Result<(), Error> {
    fs::create_dir_all(dir).map_err(Error::io("create the reports folder", dir))?;
    let outcomes = REPORTS.map(|(name, _)| {
        let path = dir.join(name);
        match patiently(|| fs::remove_file(&path)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            outcome => outcome.map_err(Error::io("remove the old report", &path)),
        }
    });
    outcomes.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disk_that_fills_on_the_last_file_leaves_nothing_old_or_new() {
        let dir = tempfile::tempdir().unwrap();
        write_all(&Run::default(), dir.path()).unwrap();
        let mut reports = REPORTS;
        reports[2].1 = |_, out| {
            out.write_all(b"<testsuites")?;
            Err(ErrorKind::StorageFull.into())
        };

        let error = publish(&Run::default(), dir.path(), &reports).unwrap_err();

        assert!(error.to_string().contains("junit.xml"), "{error}");
        assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 0);
    }
}
