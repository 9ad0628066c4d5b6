//! A Modbus RTU bus of instruments. Whatever goes wrong here is the bench's fault.

use std::borrow::Cow;
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until};
use tokio_modbus::client::{Client, Context, rtu};
use tokio_modbus::slave::{Slave, SlaveContext};
use tokio_modbus::{Request, Response};

use super::Fault;
use super::echo::{Traffic, Watch, Watched};
use crate::link::port::{Lines, Port};
use crate::link::serial;
use crate::spec::bench::WireSpec;
use crate::text::units::Time;

/// How long the reply to an abandoned request is given to pass.
const ABANDONED_REPLY: Duration = Duration::from_millis(150);

/// A Modbus RTU bus of instruments. In each request, `what` names the instrument for a fault.
#[non_exhaustive]
pub struct ModbusBus {
    name: String,
    spec: WireSpec,
    /// Absent until first used, and after a request that did not finish.
    client: Option<Context>,
    /// The serial port, held open for the whole run: once it is lost, its path may be another device's.
    port: Lines,
    /// A request was sent and its reply was not read.
    unfinished: bool,
    free_at: Instant,
    watch: Watch,
    /// Whether a reply cannot be the adapter's echo: it is taken out, or has been seen not to come.
    echo_is_known: bool,
}

impl ModbusBus {
    pub(super) fn new(name: &str, spec: &WireSpec) -> Self {
        Self {
            name: name.to_owned(),
            spec: spec.clone(),
            client: None,
            port: Lines::default(),
            unfinished: false,
            free_at: Instant::now(),
            watch: Watch::default(),
            echo_is_known: spec.local_echo,
        }
    }

    fn watched<S>(&self, stream: S) -> Watched<S> {
        let (watch, echoes) = (self.watch.clone(), self.spec.local_echo);
        Watched {
            stream,
            watch,
            echoes,
        }
    }

    async fn open(&mut self) -> Result<Context, Fault> {
        let Some(address) = &self.spec.address else {
            return Ok(match self.port.reopen(&self.name, &self.spec).await? {
                Port::Local(port) => rtu::attach(self.watched(port)),
                Port::Remote(remote) => rtu::attach(self.watched(remote)),
            });
        };
        // A serial server that passes the bus's bytes through.
        let stream = crate::system::connect(address, self.spec.timeout()).await;
        let stream = stream
            .map_err(|e| Fault::new(format!("{}: cannot connect to {address}: {e}", self.name)))?;
        Ok(rtu::attach(self.watched(stream)))
    }

    async fn call(
        &mut self,
        what: &str,
        unit: u8,
        request: Request<'_>,
    ) -> Result<Response, Fault> {
        if self.unfinished {
            sleep(ABANDONED_REPLY).await;
        }
        let mut client = match self.client.take() {
            Some(client) => client,
            None => self.open().await?,
        };
        sleep_until(self.free_at).await;
        client.set_slave(Slave(unit));
        self.unfinished = true;
        *self.watch.traffic() = Traffic::default();
        let reply = tokio::select! {
            biased;
            reply = client.call(request) => Some(reply),
            () = self.port.outlast(self.spec.timeout()) => None,
        };
        let who = format!("{what} (unit {unit} on the bus `{}`)", self.name);
        let reply = match reply {
            Some(Ok(reply)) => reply,
            Some(Err(error)) => return Err(Fault::new(format!("{who} failed: {error}"))),
            None => {
                let (time, is_silent) = (
                    Time(self.spec.timeout()),
                    self.watch.traffic().received.is_empty(),
                );
                self.echo_is_known |= is_silent;
                let mut cause =
                    "the fixture is unplugged or unpowered, or its address or baud rate differs"
                        .to_owned();
                if self.spec.local_echo {
                    cause += ", or the adapter does not echo although the bus has `local-echo`";
                }
                return Err(
                    Fault::new(format!("{who} did not answer within {time}")).because(cause)
                );
            }
        };
        (self.client, self.unfinished, self.echo_is_known) = (Some(client), false, true);
        let gap = serial::frame_gap(self.spec.baud.map_or(9600, |baud| baud.value));
        self.free_at = Instant::now() + gap.max(self.spec.pause.unwrap_or_default().0);
        reply.map_err(|exception| Fault::new(format!("{who} refused the request: {exception}")))
    }

    /// Writes holding registers, with function 16.
    pub async fn write_registers(
        &mut self,
        what: &str,
        unit: u8,
        first: u16,
        values: &[u16],
    ) -> Result<(), Fault> {
        match self
            .call(
                what,
                unit,
                Request::WriteMultipleRegisters(first, Cow::Borrowed(values)),
            )
            .await?
        {
            reply if reply == Response::WriteMultipleRegisters(first, values.len() as u16) => {
                Ok(())
            }
            reply => Err(unexpected(what, &reply)),
        }
    }

    /// Writes a coil, with function 5.
    pub async fn write_coil(
        &mut self,
        what: &str,
        unit: u8,
        coil: u16,
        on: bool,
    ) -> Result<(), Fault> {
        // An echo of this write would pass for its reply, and the echo of a read cannot.
        if !self.echo_is_known {
            let read = self.read_coil(what, unit, coil).await;
            // A module need not be readable: its refusal, or its silence, shows as much.
            if !self.echo_is_known {
                read?;
            }
        }
        match self
            .call(what, unit, Request::WriteSingleCoil(coil, on))
            .await?
        {
            reply if reply == Response::WriteSingleCoil(coil, on) => Ok(()),
            reply => Err(unexpected(what, &reply)),
        }
    }

    /// Reads holding registers, with function 3.
    pub async fn read_registers(
        &mut self,
        what: &str,
        unit: u8,
        first: u16,
        count: u16,
    ) -> Result<Vec<u16>, Fault> {
        match self
            .call(what, unit, Request::ReadHoldingRegisters(first, count))
            .await?
        {
            Response::ReadHoldingRegisters(values) => Ok(values),
            reply => Err(unexpected(what, &reply)),
        }
    }

    /// Reads a coil, with function 1.
    pub async fn read_coil(&mut self, what: &str, unit: u8, coil: u16) -> Result<bool, Fault> {
        // Some relay modules answer with their first eight coils, whichever one is asked for.
        let (first, index) = (coil - coil % 8, coil % 8);
        match self
            .call(what, unit, Request::ReadCoils(first, index + 1))
            .await?
        {
            Response::ReadCoils(coils) if coils.len() > index.into() => {
                Ok(coils[usize::from(index)])
            }
            reply => Err(unexpected(what, &reply)),
        }
    }
}

fn unexpected(what: &str, reply: &Response) -> Fault {
    Fault::new(format!(
        "{what} gave a reply that does not fit the request: {reply:?}"
    ))
}
