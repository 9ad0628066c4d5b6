//! The host's TCP/IP stack as the board's Ethernet.
//!
//! As on a microcontroller's stack, a socket that is dropped and not closed tells its peer nothing.

use std::io::{self, Read as _, Write as _};
use std::mem::ManuallyDrop;
use std::net::{SocketAddr, TcpListener, TcpStream};

use async_io::Async;
use embassy_time::Timer;
use embedded_io_async::{ErrorType, Read, Write};
use mcm_app::network;
use mcm_core::settings::Settings;
use mcm_core::switches::{Link, TcpProtocol};
use rustix::net::sockopt;

use crate::nonblocking;

/// As small as a microcontroller's. The host's own grows to megabytes, which hides what the firmware
/// does when a client stops reading.
const SEND_BUFFER: usize = 4096;

/// Where ports 502 and 2004 are, whatever the `ip` setting says.
pub struct Network {
    pub modbus: SocketAddr,
    pub fenet: SocketAddr,
}

impl network::Network for Network {
    type Error = io::Error;
    type Listener = Listener;

    async fn listen(
        &mut self,
        protocol: TcpProtocol,
        link: Link,
        _: &Settings,
    ) -> io::Result<Listener> {
        let address = match (link, network::tcp_port(protocol)) {
            (Link::Wifi, _) => return Ok(Listener::NoRadio),
            (Link::Ethernet, 502) => self.modbus,
            (Link::Ethernet, 2004) => self.fenet,
            (Link::Ethernet, _) => return Err(io::ErrorKind::AddrNotAvailable.into()),
        };
        // The standard library sets SO_REUSEADDR, so the bench can keep the port bound meanwhile.
        Async::<TcpListener>::bind(address)
            .map(|listener| Listener::Open(ManuallyDrop::new(listener)))
            .inspect_err(|error| eprintln!("mcm-host: cannot listen on {address}: {error}"))
    }
}

pub enum Listener {
    Open(ManuallyDrop<Async<TcpListener>>),
    NoRadio,
}

impl network::Listener for Listener {
    type Connection = Connection;

    async fn accept(&mut self) -> Connection {
        let Self::Open(listener) = self else {
            return std::future::pending().await;
        };
        loop {
            let accepted = nonblocking::read(listener, |listener| {
                let (stream, _) = listener.accept()?;
                stream.set_nodelay(true)?;
                sockopt::set_socket_send_buffer_size(&stream, SEND_BUFFER)?;
                Async::new(stream)
            });
            match accepted.await {
                Ok(stream) => return Connection(ManuallyDrop::new(stream)),
                Err(_) => Timer::after_millis(1).await,
            }
        }
    }

    async fn close(self) {
        if let Self::Open(listener) = self {
            drop(ManuallyDrop::into_inner(listener));
        }
    }
}

pub struct Connection(ManuallyDrop<Async<TcpStream>>);

impl ErrorType for Connection {
    type Error = io::Error;
}

impl Read for Connection {
    async fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        nonblocking::read(&self.0, |mut stream| stream.read(buffer)).await
    }
}

impl Write for Connection {
    async fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_with(|mut stream| stream.write(bytes)).await
    }

    async fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl network::Connection for Connection {
    async fn close(self) {
        drop(ManuallyDrop::into_inner(self.0));
    }
}
