//! The wires to the device: serial ports and TCP sockets, and what is spoken on them.

pub(crate) mod capture;
mod command;
mod connection;
mod echo;
mod frames;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzzing;
mod history;
mod journal;
pub(crate) mod lock;
mod monitor;
pub(crate) mod pace;
pub(crate) mod port;
mod receive;
pub(crate) mod reconnect;
mod resync;
mod rfc2217;
pub(crate) mod rivals;
mod screen;
mod secret;
pub(crate) mod serial;
mod setup;
pub(crate) mod stop;
mod stores;
pub(crate) mod stray;
mod terminal;
mod trailing;
mod transcript;
mod wire;

pub(crate) use connection::ANSWERED_LATE;
pub(crate) use frames::Link;
pub(crate) use monitor::Monitor;
pub(crate) use receive::Received;
pub(crate) use terminal::shown;
pub(crate) use transcript::{Transcript, escaped};
pub(crate) use wire::{Arrival, Wire};
