//! A pty that behaves as a UART.

use std::fs::File;
use std::io::{self, ErrorKind, Read as _, Write as _};
use std::path::Path;

use async_io::Async;
use embedded_io_async::{ErrorType, Read, Write};
use rustix::fs::{Mode, OFlags};
use rustix::termios::{self, OptionalActions, QueueSelector};

use crate::{Error, nonblocking};

pub struct Tty(Async<File>);

impl Tty {
    /// Opens the pty raw, and drops what was sent while the board had no power.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let open = || {
            let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
            let file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
            let mut attributes = termios::tcgetattr(&file)?;
            attributes.make_raw();
            termios::tcsetattr(&file, OptionalActions::Now, &attributes)?;
            termios::tcflush(&file, QueueSelector::IFlush)?;
            Async::new(file).map(Self)
        };
        Ok(open().map_err(|error| format!("serial port {}: {error}", path.display()))?)
    }
}

impl ErrorType for &Tty {
    type Error = io::Error;
}

impl Read for &Tty {
    async fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        nonblocking::read(&self.0, |mut file| file.read(buffer)).await
    }
}

impl Write for &Tty {
    /// A UART sends whether or not anyone listens, so what a full pty refuses is lost.
    async fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.get_ref().write(bytes) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(bytes.len()),
            written => written,
        }
    }

    async fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
