//! Finding, starting and stopping other programs.

use std::borrow::Cow;
use std::path::{self, Path, PathBuf};
use std::{env, io};

use tokio::process::{Child, Command};
use win32job::{ExtendedLimitInfo, Job};

/// What starts with no shell named. The standard library hands the last two to `cmd.exe`.
const EXTENSIONS: [&str; 4] = ["com", "exe", "bat", "cmd"];
/// The program gets a hidden console of its own, so what happens to the user's does not reach it.
const CREATE_NO_WINDOW: u32 = 0x0800_0000;

/// Words as they would be typed in `cmd.exe`.
pub fn command_line<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || r"\/:._-+".contains(c);
    let quoted = |word: &'a str| match !word.is_empty() && word.chars().all(is_plain) {
        true => Cow::from(word),
        false => {
            // Only the backslashes before a quotation mark are escapes.
            let pieces = word.split('"').map(|piece| {
                let end = &piece[piece.trim_end_matches('\\').len()..];
                format!("{piece}{end}")
            });
            format!("\"{}\"", pieces.collect::<Vec<_>>().join("\"\"")).into()
        }
    };
    words.into_iter().map(quoted).collect::<Vec<_>>().join(" ")
}

/// As in `cmd.exe`, the folder that it runs in comes before PATH.
pub(in crate::system) fn program_folders(folder: &Path) -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let places = env::split_paths(&path).map(|place| folder.join(place));
    [folder.to_owned()].into_iter().chain(places).collect()
}

pub(in crate::system) fn runnable(path: PathBuf) -> Option<PathBuf> {
    let given = path.extension().unwrap_or_default();
    if EXTENSIONS.iter().any(|end| given.eq_ignore_ascii_case(end)) {
        return path.is_file().then_some(path);
    }
    let mut files = EXTENSIONS.iter().map(|end| path.with_added_extension(end));
    files.find(|file| file.is_file())
}

/// A command that runs `program` in `folder`, which a relative path to it starts from.
pub fn command(program: &str, folder: &Path) -> Command {
    // By itself the standard library looks only for `.exe`, and from this process's own folder.
    let found = crate::system::locate(program, folder).and_then(|file| path::absolute(file).ok());
    let mut command = Command::new(found.unwrap_or_else(|| program.into()));
    command.current_dir(folder);
    command
}

/// A program and all that it starts. Dropping this kills them, as does any end of this process.
pub struct Family(Job);

impl Family {
    /// Starts it where Ctrl-C does not reach it.
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
        command.creation_flags(CREATE_NO_WINDOW).kill_on_drop(true);
        let mut child = command.spawn()?;
        if let Some(handle) = child.raw_handle()
            && let Err(error) = job.assign_process(handle as isize)
            // One that has ended already cannot join.
            && child.try_wait()?.is_none()
        {
            return Err(error.into());
        }
        Ok((child, Self(job)))
    }

    /// The same: a child that is left would keep its pipes open, and the runtime waits for those.
    pub fn spawn_attached(command: &mut Command) -> io::Result<(Child, Self)> {
        Self::spawn(command)
    }

    /// Lets what the program has left behind run on.
    pub fn release(self) {
        // If it fails they are killed, and the program itself has done its work.
        let _ = self.0.set_extended_limit_info(&ExtendedLimitInfo::new());
    }
}
