//! A UART behind an RS-485 transceiver, whose receiver is off while its driver is on.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::convert::Infallible;
use std::io;

use embassy_time::Instant;
use embedded_hal::digital::{self, OutputPin};
use embedded_io_async::{ErrorType, Read, Write};
use mcm_app::rtu::Uart;
use mcm_core::settings::Baud;

use crate::tty::Tty;

pub struct Transceiver {
    line: Tty,
    driving: Cell<bool>,
    /// A pty has no speed, so any rate will do. With none, the UART has no clock.
    has_rate: Cell<bool>,
    /// On a UART that notes when each byte arrived.
    stamped: Option<RefCell<Stamped>>,
}

/// Bytes that came together and are not read yet, and when they came.
#[derive(Default)]
struct Stamped {
    bytes: VecDeque<u8>,
    arrival: Option<Instant>,
}

impl Transceiver {
    pub fn new(line: Tty, timestamps: bool) -> Self {
        Self {
            line,
            driving: Cell::new(false),
            has_rate: Cell::new(false),
            stamped: timestamps.then(RefCell::default),
        }
    }

    async fn receive(&self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = (&self.line).read(buffer).await?;
            if count == 0 || (self.has_rate.get() && !self.driving.get()) {
                return Ok(count);
            }
        }
    }
}

impl ErrorType for &Transceiver {
    type Error = io::Error;
}

impl Read for &Transceiver {
    async fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Some(stamped), [first, ..]) = (&self.stamped, &mut *buffer) else {
            return self.receive(buffer).await;
        };
        if stamped.borrow().bytes.is_empty() {
            let mut bytes = [0; 1024];
            let count = self.receive(&mut bytes).await?;
            stamped.replace(Stamped {
                bytes: bytes[..count].to_vec().into(),
                arrival: Some(Instant::now()),
            });
        }
        let next = stamped.borrow_mut().bytes.pop_front();
        Ok(next.map(|byte| *first = byte).is_some().into())
    }
}

impl Write for &Transceiver {
    async fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.driving.get() {
            true => (&self.line).write(bytes).await,
            false => Ok(bytes.len()),
        }
    }

    async fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Uart for &Transceiver {
    fn set_baud(&mut self, _: Baud) {
        self.has_rate.set(true);
    }

    fn arrival(&self) -> Option<Instant> {
        self.stamped.as_ref()?.borrow().arrival
    }
}

impl digital::ErrorType for &Transceiver {
    type Error = Infallible;
}

/// The driver enable.
impl OutputPin for &Transceiver {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.driving.set(false);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.driving.set(true);
        Ok(())
    }
}
