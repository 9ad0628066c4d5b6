//! A COM port.
//!
//! No read is ever left waiting in the driver. So a port is free the moment that it is dropped, and
//! `try_read` gives all that has arrived, on which the check of a silence depends.

use std::collections::VecDeque;
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::OwnedHandle;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::task::{Context, Poll, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

use serial2::os::windows::CommTimeouts;
use serialport::Parity;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::system::{Format, PORT_IS_GONE, PORT_IS_HELD, Refusal};

/// How often the driver is asked for bytes while somebody waits for them.
const POLL: Duration = Duration::from_micros(500);
/// How often otherwise. A driver may keep only 4 KiB, which is 44 ms at 921600 baud.
const IDLE_POLL: Duration = Duration::from_millis(15);
/// Where reading ahead stops, for a port that nobody reads.
const MAX_UNREAD_BYTES: usize = 1 << 20;
/// How much longer than its bytes need a write may take.
const WRITE_PATIENCE_MS: u32 = 2000;
const DEVICES: &str = r"\\.\";

/// The open device. Both handles are the same one: the first for bytes, the second for settings.
struct Device {
    file: File,
    control: serial2::SerialPort,
    format: Format,
    unread: VecDeque<u8>,
    failure: Option<io::Error>,
    waiting: Option<Waker>,
}

impl Device {
    fn configure(&mut self, format: Format) -> io::Result<()> {
        const BINARY: u32 = 1;
        const REPLACE_DAMAGED_BYTES: u32 = 1 << 1 | 1 << 10;
        let mut settings = self.control.get_configuration()?;
        let dcb = settings.as_raw_dbc_mut();
        (dcb.BaudRate, dcb.ByteSize, dcb.ErrorChar) = (format.baud, format.data_bits, 0);
        dcb.StopBits = if format.stop_bits == 2 { 2 } else { 0 };
        dcb.Parity = match format.parity {
            Parity::None => 0,
            Parity::Odd => 1,
            Parity::Even => 2,
        };
        // Every flag, since a port keeps the flow control of the last program. Each new setting
        // drives the modem lines anew, so it must have their levels, or it would reset a board.
        let [dtr, rts] = [format.dtr, format.rts].map(|level| u32::from(level.unwrap_or(true)));
        dcb._bitfield = BINARY | REPLACE_DAMAGED_BYTES | dtr << 4 | rts << 12;
        self.control.set_configuration(&settings)?;
        self.format = format;
        self.control.set_windows_timeouts(&CommTimeouts {
            // These three make a read return at once, with what there is.
            read_interval_timeout: u32::MAX,
            read_total_timeout_multiplier: 0,
            read_total_timeout_constant: 0,
            write_total_timeout_multiplier: self.character_time().as_millis() as u32 + 1,
            write_total_timeout_constant: WRITE_PATIENCE_MS,
        })
    }

    fn character_time(&self) -> Duration {
        let format = self.format;
        let bits =
            1 + format.data_bits + u8::from(format.parity != Parity::None) + format.stop_bits;
        Duration::from_secs(bits.into()) / format.baud.max(1)
    }

    /// Takes what the driver has. Says whether a reader would get anything.
    fn fetch(&mut self) -> bool {
        if self.failure.is_none() && self.unread.len() < MAX_UNREAD_BYTES {
            let mut chunk = [0; 4096];
            match self.file.read(&mut chunk) {
                Ok(count) => self.unread.extend(&chunk[..count]),
                Err(error) => self.failure = Some(error),
            }
        }
        !self.unread.is_empty() || self.failure.is_some()
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() && !self.fetch() {
            return Err(ErrorKind::WouldBlock.into());
        }
        match self.failure.take_if(|_| self.unread.is_empty()) {
            Some(error) => Err(error),
            None => self.unread.read(buffer),
        }
    }
}

/// Empty once the port is closed, which must not wait for the thread that watches it.
type Slot = Mutex<Option<Device>>;

fn lock(slot: &Slot) -> MutexGuard<'_, Option<Device>> {
    slot.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Reads ahead, and wakes whoever waits.
fn watch(slot: &Weak<Slot>) -> Option<()> {
    loop {
        let (slot, mut ready) = (slot.upgrade()?, None);
        let is_awaited = lock(&slot).as_mut().map(|device| {
            let has_news = device.fetch();
            ready = device.waiting.take_if(|_| has_news);
            device.waiting.is_some()
        })?;
        ready.into_iter().for_each(Waker::wake);
        match is_awaited {
            true => thread::sleep(POLL),
            false => thread::park_timeout(IDLE_POLL),
        }
    }
}

struct Open {
    slot: Arc<Slot>,
    watcher: Thread,
}

impl Open {
    fn with<T>(&self, work: impl FnOnce(&mut Device) -> io::Result<T>) -> io::Result<T> {
        work(lock(&self.slot).as_mut().ok_or(ErrorKind::NotConnected)?)
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        *lock(&self.slot) = None;
    }
}

/// An open port. It stays open until this and all its streams are dropped.
pub(crate) struct Port(Arc<Open>);

impl Port {
    pub fn open(path: &str, format: Format) -> Result<Self, Refusal> {
        // Only COM1 to COM9 are known without the prefix.
        let name = format!("{DEVICES}{}", port_identity(path.to_owned()));
        let mut options = OpenOptions::new();
        let file = options.read(true).write(true).share_mode(0).open(name);
        let file = file.map_err(|error| {
            const SHARING_VIOLATION: i32 = 32;
            let cause = match error.kind() {
                _ if path.starts_with('/') => Some("on Windows a port has a name such as COM3"),
                ErrorKind::NotFound => Some(PORT_IS_GONE),
                ErrorKind::PermissionDenied => Some(PORT_IS_HELD),
                _ => (error.raw_os_error() == Some(SHARING_VIOLATION)).then_some(PORT_IS_HELD),
            };
            Refusal::Open(error.to_string(), cause)
        })?;
        Self::set_up(file, format).map_err(Refusal::Use)
    }

    fn set_up(file: File, format: Format) -> io::Result<Self> {
        let mut device = Device {
            control: OwnedHandle::from(file.try_clone()?).into(),
            file,
            format,
            unread: VecDeque::new(),
            failure: None,
            waiting: None,
        };
        device.configure(format)?;
        let slot = Arc::new(Mutex::new(Some(device)));
        let watched = Arc::downgrade(&slot);
        let watcher = thread::Builder::new().spawn(move || watch(&watched))?;
        let watcher = watcher.thread().clone();
        Ok(Self(Arc::new(Open { slot, watcher })))
    }

    pub fn set_dtr(&mut self, asserted: bool) -> io::Result<()> {
        self.0.with(|device| {
            device.format.dtr = Some(asserted);
            device.control.set_dtr(asserted)
        })
    }

    pub fn set_rts(&mut self, asserted: bool) -> io::Result<()> {
        self.0.with(|device| {
            device.format.rts = Some(asserted);
            device.control.set_rts(asserted)?;
            // The driver for USB CDC, usbser.sys, sends RTS to the adapter only together with DTR.
            device.control.set_dtr(device.format.dtr.unwrap_or(true))
        })
    }

    /// A fresh stream on the port, with its unread input thrown away.
    pub fn stream(&self) -> io::Result<SerialStream> {
        self.0.with(|device| {
            device.unread.clear();
            device.control.discard_input_buffer()
        })?;
        Ok(SerialStream(self.0.clone()))
    }
}

pub(crate) struct SerialStream(Arc<Open>);

impl SerialStream {
    pub fn try_read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.with(|device| {
            // Whoever waited has given up.
            device.waiting = None;
            device.read(buffer)
        })
    }
}

impl AsyncRead for SerialStream {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let read = self.0.with(|device| {
            let read = device.read(buffer.initialize_unfilled());
            device.waiting = read.is_err().then(|| cx.waker().clone());
            read
        });
        match read {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                self.0.watcher.unpark();
                Poll::Pending
            }
            read => Poll::Ready(read.map(|count| buffer.advance(count))),
        }
    }
}

impl AsyncWrite for SerialStream {
    /// Blocks until the driver has the bytes. Were another thread to write them, it could shorten a
    /// pause inside a request with nobody the wiser.
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Poll::Ready(self.0.with(|device| match device.file.write(bytes)? {
            count if count < bytes.len() => Err(ErrorKind::TimedOut.into()),
            count => Ok(count),
        }))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

pub(crate) fn set_baud(stream: &mut SerialStream, baud: u32) -> io::Result<()> {
    stream.0.with(|device| {
        let format = device.format;
        device.configure(Format { baud, ..format })
    })
}

/// How long one character takes.
pub(crate) fn character_time(stream: &SerialStream) -> Duration {
    let time = stream.0.with(|device| Ok(device.character_time()));
    time.unwrap_or_default()
}

/// One name for all the ways to write a port's path. Asking Windows would open the port.
pub(crate) fn port_identity(path: String) -> String {
    let name = path.strip_prefix(DEVICES).unwrap_or(&path);
    name.trim_end_matches(':').to_uppercase()
}

/// Windows has no ptys, and so no virtual bench that they could hold up.
pub(crate) fn pty_round_trip() -> Option<impl FnMut()> {
    None::<fn()>
}
