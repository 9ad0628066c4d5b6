//! A user's folder under Wine, and a virtual bench whose ptys are COM ports there.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use super::wine::{self, Wine};
use crate::shell::{Run, command};

/// How long anything may take, on a busy machine.
const PATIENCE: Duration = Duration::from_secs(600);
/// Past COM9, where Windows needs a prefix, and past the machine's own ports, which Wine takes.
const PORTS: [(&str, &str); 3] = [
    ("monitor", "COM40"),
    ("rs485", r"\\.\COM41"),
    ("fixture", "com42"),
];

pub fn until<T>(what: &str, mut found: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    let began = Instant::now();
    while began.elapsed() < PATIENCE {
        match found()? {
            Some(found) => return Ok(found),
            None => sleep(Duration::from_millis(50)),
        }
    }
    bail!("waited in vain for {what}")
}

/// A program that runs, with its output in a file. It is stopped when this is dropped.
pub struct Started {
    child: Child,
    call: String,
    output: PathBuf,
}

impl Started {
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.output).unwrap_or_default()).into_owned()
    }

    /// Waits for something that only a program that is still running can bring about.
    pub fn until<T>(&mut self, what: &str, found: impl Fn(&Self) -> Option<T>) -> Result<T> {
        until(what, || {
            let has_ended = self.child.try_wait()?.is_some();
            ensure!(!has_ended, "`{}` ended:\n{}", self.call, self.output());
            Ok(found(self))
        })
    }

    /// Waits until its console shows `prompt`, and then types `keys`.
    pub fn answer(&mut self, prompt: &str, keys: &str) -> Result<()> {
        self.until(prompt, |it| it.output().contains(prompt).then_some(()))?;
        let keyboard = self.child.stdin.as_mut().context("it has no console")?;
        Ok(keyboard.write_all(keys.as_bytes())?)
    }

    /// Wine hands this signal to the program as Ctrl-C.
    pub fn ctrl_c(&self) -> Result<()> {
        let id = self.child.id();
        command("sh").arg("-c").arg(format!("kill -INT {id}")).run()
    }

    /// Waits for it to end with this status, having printed each of `words`.
    pub fn ends(mut self, status: i32, words: &[&str]) -> Result<String> {
        let ended = until(&self.call, || Ok(self.child.try_wait()?))?;
        let (call, output) = (&self.call, self.output());
        ensure!(
            ended.code() == Some(status) && words.iter().all(|word| output.contains(word)),
            "`{call}` should exit {status} and print {words:?}; it gave {ended} and printed:\n{output}"
        );
        Ok(output)
    }
}

impl Drop for Started {
    fn drop(&mut self) {
        // A virtual bench cleans up after Ctrl-C, and not after a kill.
        if matches!(self.child.try_wait(), Ok(None)) && self.ctrl_c().is_ok() {
            let _ = until("", || Ok(self.child.try_wait()?));
            let _ = self.child.kill();
        }
    }
}

/// The folder that one check works in.
pub struct Desk<'a> {
    pub wine: &'a Wine,
    pub linux_hil: &'a Path,
    pub folder: PathBuf,
}

impl Desk<'_> {
    /// Writes a file with CRLF, as an editor on Windows does.
    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&path))?;
        Ok(fs::write(path, text.replace('\n', "\r\n"))?)
    }

    pub fn read(&self, name: &str) -> Result<String> {
        let text = fs::read(self.folder.join(name)).with_context(|| format!("no {name}"))?;
        Ok(String::from_utf8_lossy(&text).replace("\r\n", "\n"))
    }

    pub fn json(&self, name: &str) -> Result<Value> {
        serde_json::from_str(&self.read(name)?).with_context(|| format!("{name} is not JSON"))
    }

    fn spawn(&self, mut hil: Command, args: &str) -> Result<Started> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let output = self.folder.join(format!("{number}.out"));
        let file = File::options().append(true).create(true).open(&output)?;
        hil.current_dir(&self.folder);
        let child = hil.stderr(file.try_clone()?).stdout(file).spawn();
        let call = format!("hil {args}");
        let child = child.with_context(|| format!("cannot run `{call}`"))?;
        Ok(Started {
            child,
            call,
            output,
        })
    }

    /// Starts `hil.exe` with the words of `args`.
    pub fn hil(&self, args: &str) -> Result<Started> {
        self.spawn(self.wine.hil(args), args)
    }

    /// The same, in a console on which keys can be typed.
    pub fn hil_in_console(&self, args: &str) -> Result<Started> {
        self.spawn(self.wine.hil_in_console(args), args)
    }

    /// Starts a virtual bench on Linux, and writes `rig\bench.yaml` for it.
    ///
    /// Its flasher is `rig\flash.cmd`, which counts a flash as the bench's own flasher does.
    pub fn bench(&self, options: &str) -> Result<Started> {
        let args = format!("sim --json --write-bench linux.yaml {options}");
        let mut sim = Command::new(self.linux_hil);
        sim.args(args.split_whitespace());
        let mut sim = self.spawn(sim, &args)?;
        let endpoints: Value = sim.until("the virtual bench", |sim| {
            serde_json::from_str(sim.output().lines().next()?).ok()
        })?;
        let file = self.read("linux.yaml")?;
        let (wires, flash) = file.split_once("\nflash:").context("it has no flasher")?;
        let mut wires = wires.replace("127.0.0.1:", "localhost:");
        for (wire, port) in PORTS {
            let pty = endpoints[wire].as_str().context("a port is missing")?;
            self.wine.plug(port.trim_start_matches(['\\', '.']), pty)?;
            wires = wires.replace(&format!("{pty}\n"), &format!("{port}\n"));
        }
        let mut words = flash.lines().filter_map(|line| line.strip_prefix("  - "));
        let log = words.find(|word| *word == "--log").and(words.next());
        let log = wine::path(log.context("its flasher has no log")?.as_ref());
        let script = format!("@if not exist \"%~1\" exit 1\n@echo.>>\"{log}\"\n");
        self.write("rig/flash.cmd", &script)?;
        let image = wine::path(self.linux_hil);
        let flash = format!("flash: {{ image: '{image}', command: [./flash, '{{image}}'] }}");
        self.write("rig/bench.yaml", &format!("{wires}\n{flash}\n"))?;
        Ok(sim)
    }

    /// Whether a program of this name runs in this folder.
    pub fn runs(&self, program: &str) -> bool {
        let mut processes = fs::read_dir("/proc").into_iter().flatten().flatten();
        processes.any(|process| {
            let process = process.path();
            fs::read_link(process.join("cwd")).is_ok_and(|cwd| cwd.starts_with(&self.folder))
                && fs::read_to_string(process.join("comm")).is_ok_and(|name| name.trim() == program)
        })
    }
}
