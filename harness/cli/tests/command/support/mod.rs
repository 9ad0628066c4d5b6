//! A temporary project to run `hil` in, and the things that it can be pointed at.

#[path = "../../../../station/tests/station/browser.rs"]
pub mod browser;
#[path = "../../../../testing/certificates.rs"]
mod certificates;
#[path = "../../../../station/tests/station/http.rs"]
pub mod http;
mod line;
#[path = "../../../../testing/nginx.rs"]
pub mod nginx;
mod outcome;
#[path = "../../../../testing/poll.rs"]
pub mod poll;
#[allow(dead_code, reason = "the records' tests use the rest")]
#[path = "../../../../records/tests/records/server.rs"]
pub mod postgres;
mod project;
mod ser2net;
mod server;
mod station;
mod supply;
mod tap;

#[allow(dead_code, reason = "other test binaries use the rest")]
#[path = "../../sim_support/mod.rs"]
mod sim;

pub use line::{Burst, Line, rtu_reply, sealed};
pub use outcome::Outcome;
pub use poll::eventually;
pub use project::{BENCH, Project};
pub use ser2net::{Daemon, Ser2net, TOOLS};
pub use server::{Answer, Server, exception, registers};
pub use sim::{PATIENCE, Sim};
pub use station::{EXAMPLE_LINE, GIVE_MAC, Station};
pub use supply::{Outputs, Supply, VOLTMETER};
pub use tap::Tap;

impl Sim {
    /// What the fixture's 16 sources put out, in mV and uA.
    pub fn outputs(&self) -> Vec<u16> {
        let read = |unit| sim::exchange(&self.endpoints.fixture, &[unit, 3, 0, 0, 0, 8], 19);
        let data = [&read(1)[3..], &read(2)[3..]].concat();
        let value = |pair: &[u8]| u16::from_be_bytes([pair[0], pair[1]]);
        data.chunks(2).map(value).collect()
    }

    /// Runs monitor commands, leaves the unit running, and gives each one's reply.
    pub fn ask<const N: usize>(&self, commands: [&str; N]) -> [String; N] {
        commands.map(|command| {
            let output = self.command(command);
            self.power_cycle();
            let mut lines = output.lines().skip_while(|line| !line.ends_with(command));
            lines.nth(1).unwrap_or_default().to_owned()
        })
    }
}

/// A step that reads register 7, which holds 7 on the scripted devices.
pub const READ: &str =
    "{ send: { function: 3, address: 7, quantity: 1 }, expect: { values: [7] } }";

/// Cases named `c0`, `c1` and so on, each with these steps on this link.
pub fn cases_on(link: &str, cases: &[&[&str]]) -> String {
    let case = |(index, steps): (usize, &&[&str])| {
        let steps = steps.join(", ");
        format!("  - {{ name: c{index}, link: {link}, steps: [{steps}] }}\n")
    };
    cases.iter().enumerate().map(case).collect()
}
