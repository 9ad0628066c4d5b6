//! A bad network between `hil` and a server.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

#[derive(Default)]
struct Faults {
    /// What each piece takes to reach the server.
    delay: Duration,
    /// Until when nothing reaches `hil`.
    stalled: Option<Instant>,
    clients: Vec<TcpStream>,
}

#[derive(Clone, Default)]
pub struct Network(Arc<Mutex<Faults>>);

impl Network {
    /// Gives the address at which the server is reached through this network.
    pub fn lead_to(&self, server: SocketAddr) -> SocketAddr {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, network) = (listener.local_addr().unwrap(), self.clone());
        thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let far = TcpStream::connect(server).unwrap();
                network.carry(&near, &far, |faults| faults.delay);
                network.carry(&far, &near, |faults| {
                    let left = |end: Instant| end.saturating_duration_since(Instant::now());
                    faults.stalled.map(left).unwrap_or_default()
                });
                network.0.lock().unwrap().clients.push(near);
            }
        });
        address
    }

    fn carry(&self, from: &TcpStream, to: &TcpStream, wait: fn(&Faults) -> Duration) {
        let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
        let (network, mut chunk) = (self.clone(), [0; 4096]);
        to.set_nodelay(true).unwrap();
        thread::spawn(move || {
            while let Ok(count @ 1..) = from.read(&mut chunk) {
                let wait = wait(&network.0.lock().unwrap());
                thread::sleep(wait);
                let _ = to.write_all(&chunk[..count]);
            }
            let _ = to.shutdown(Shutdown::Both);
        });
    }

    pub fn delay(&self, ms: u64) {
        self.0.lock().unwrap().delay = Duration::from_millis(ms);
    }

    pub fn stall(&self, ms: u64) {
        self.0.lock().unwrap().stalled = Some(Instant::now() + Duration::from_millis(ms));
    }

    pub fn cut(&self) {
        for client in &self.0.lock().unwrap().clients {
            let _ = client.shutdown(Shutdown::Both);
        }
    }
}
