//! A serial port that is a terminal device.

use std::io;
use std::os::fd::AsRawFd;
use std::time::Duration;

use rustix::termios::{InputModes, OptionalActions, tcgetattr, tcsetattr};
use serialport::{ClearBuffer, DataBits, ErrorKind, Parity, SerialPort, StopBits, TTYPort};
use tokio::io::unix::AsyncFd;
pub(crate) use tokio_serial::SerialStream;

use crate::system::{Format, PORT_IS_GONE, PORT_IS_HELD, Refusal};

/// An open port. It stays open until this and all its streams are dropped.
pub(crate) struct Port(TTYPort);

impl Port {
    pub fn open(path: &str, format: Format) -> Result<Self, Refusal> {
        let builder = serialport::new(path, format.baud)
            .data_bits(format.data_bits.try_into().unwrap_or(DataBits::Eight))
            .parity(format.parity)
            .stop_bits(format.stop_bits.try_into().unwrap_or(StopBits::One));
        let mut port = Self(builder.open_native().map_err(|error| {
            let exists = std::path::Path::new(path).exists();
            let cause = match error.kind() {
                ErrorKind::Io(io::ErrorKind::PermissionDenied) => {
                    Some("this user may not open it (on Debian, join the group dialout)")
                }
                // serialport reports a port that is held as it does one that is gone.
                ErrorKind::NoDevice if exists => Some(PORT_IS_HELD),
                _ if !exists => Some(PORT_IS_GONE),
                _ => None,
            };
            Refusal::Open(error.to_string(), cause)
        })?);
        // Opening asserts both. RTS goes first: RTS without DTR is what holds an ESP32 board in reset.
        // A port with no modem lines, such as a pty, has none that could reset a board.
        let _ = format.rts.map(|level| port.set_rts(level));
        let _ = format.dtr.map(|level| port.set_dtr(level));
        keep_damaged_bytes(&port.0).map_err(Refusal::Use)?;
        Ok(port)
    }

    pub fn set_dtr(&mut self, asserted: bool) -> io::Result<()> {
        Ok(self.0.write_data_terminal_ready(asserted)?)
    }

    pub fn set_rts(&mut self, asserted: bool) -> io::Result<()> {
        Ok(self.0.write_request_to_send(asserted)?)
    }

    /// A fresh stream on the port, with its unread input thrown away.
    pub fn stream(&self) -> io::Result<SerialStream> {
        self.0.clear(ClearBuffer::Input)?;
        Ok(SerialStream::try_from(self.0.try_clone_native()?)?)
    }
}

/// Makes a byte with a framing or parity error, and a break, read as 00.
///
/// With no parity, serialport has the kernel drop them, so a wrong baud rate would pass for silence.
fn keep_damaged_bytes(port: &TTYPort) -> io::Result<()> {
    // serialport lends only a raw descriptor, and this is the one way to borrow it with no `unsafe`.
    #[expect(deprecated, reason = "the borrowed port keeps the descriptor open")]
    let port = AsyncFd::new(port.as_raw_fd())?;
    let mut settings = tcgetattr(&port)?;
    settings.input_modes -=
        InputModes::IGNPAR | InputModes::PARMRK | InputModes::IGNBRK | InputModes::BRKINT;
    settings.input_modes |= InputModes::INPCK;
    Ok(tcsetattr(&port, OptionalActions::Now, &settings)?)
}

pub(crate) fn set_baud(stream: &mut SerialStream, baud: u32) -> io::Result<()> {
    Ok(stream.set_baud_rate(baud)?)
}

/// How long one character takes, at the rate and in the format that the port really has.
pub(crate) fn character_time(stream: &SerialStream) -> Duration {
    let data = stream.data_bits().map_or(8, u8::from);
    let parity = u8::from(stream.parity().is_ok_and(|parity| parity != Parity::None));
    let stop = stream.stop_bits().map_or(1, u8::from);
    let bits = Duration::from_secs((1 + data + parity + stop).into());
    bits / stream.baud_rate().unwrap_or(9600).max(1)
}

/// One name for all the ways to write a port's path.
pub(crate) fn port_identity(path: String) -> String {
    std::fs::canonicalize(&path).map_or(path, |real| real.display().to_string())
}

/// Sends a byte through a pty of its own at each call, and waits for it. A busy kernel holds all ptys up.
pub(crate) fn pty_round_trip() -> Option<impl FnMut()> {
    use std::io::{Read, Write};
    let (mut near, mut far) = serialport::TTYPort::pair().ok()?;
    serialport::SerialPort::set_timeout(&mut far, std::time::Duration::from_secs(60)).ok()?;
    // A pty that fails shows no stall, so no failure is excused.
    Some(move || drop(near.write_all(&[0]).and_then(|()| far.read(&mut [0]))))
}
