//! The time that bytes take on a serial line.
//!
//! ```text
//! write        last bit          first bit        last bit
//!   |--request--->|<--not-before-->|-----reply------>|
//!                 |<-------------within------------->|
//! ```

use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use super::stop::{Blame, Stop, Symptom};
use crate::system;
use crate::text::units::Time;

/// How late a pause may end, where the other side cannot time it closely: on TCP, and between steps.
pub(crate) const LOOSE: Duration = Duration::from_millis(100);
/// The same on a serial line, where the length of a silence is part of the protocol.
pub(super) const TIGHT: Duration = Duration::from_micros(500);

/// Why a pause on a serial server's port is not known to have had its length.
pub(crate) const NETWORK_LATE: &str =
    "the network's delay is too long for this pause; the device is not at fault";

/// When the bytes that were written have left. On TCP they take no time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pace {
    character: Duration,
    /// How much later than they were written the last bytes may have reached a serial server.
    pub lag: Duration,
    /// How many exchanges were over before their bytes could have crossed a wire.
    too_fast: u8,
    written: Instant,
    last_bit: Instant,
}

impl Pace {
    pub(super) fn new() -> Self {
        let now = Instant::now();
        Self {
            character: Duration::ZERO,
            lag: Duration::ZERO,
            too_fast: 0,
            written: now,
            last_bit: now,
        }
    }

    /// Takes the time that one character needs on the port.
    pub(super) fn follow(&mut self, character: Duration) {
        self.character = character;
    }

    /// Whether bytes are known to take no time, as on a pty or a board's own USB port. One fast
    /// exchange does not show that: it may have been a late reply to an earlier request.
    pub fn is_instant(&self) -> bool {
        self.too_fast >= 2 || self.character.is_zero()
    }

    /// How long this many bytes take.
    pub fn time(&self, bytes: usize) -> Duration {
        self.character * u32::from(!self.is_instant()) * bytes as u32
    }

    /// Notes a write that begins now. After a reply the line is `free`, whatever was worked out.
    pub(super) fn write(&mut self, bytes: usize, free: bool) {
        self.written = Instant::now();
        let start = self
            .written
            .max(if free { self.written } else { self.last_bit() });
        self.last_bit = start + self.time(bytes);
    }

    /// When the last write began.
    pub fn written(&self) -> Instant {
        self.written
    }

    /// When the last bit that was written leaves, at the earliest.
    pub fn last_bit(&self) -> Instant {
        if self.is_instant() {
            self.written
        } else {
            self.last_bit
        }
    }

    /// Times a reply. Each of its `arrivals` is a moment, and how many of its bytes had come by then.
    pub(super) fn measure(&mut self, arrivals: &[(Instant, usize)], is_answer: bool) -> Times {
        let since = |start: Instant| move |at: Instant| at.saturating_duration_since(start);
        let (Some(first), Some(&(last, length))) = (arrivals.first(), arrivals.last()) else {
            return Times::default();
        };
        let from_write = [first.0, last].map(since(self.written));
        let least = self.last_bit - self.written + self.time(length);
        let too_fast = is_answer && from_write[1] < least.mul_f32(0.8);
        self.too_fast = self.too_fast.saturating_add(too_fast.into());
        // Adapters hand bytes over in packets, and a packet began its own length before it came.
        let began = |(at, bytes): &(Instant, usize)| since(self.last_bit + self.time(*bytes))(*at);
        let [begin, end] = match too_fast || self.is_instant() {
            true => from_write,
            false => [
                arrivals.iter().map(began).min().unwrap_or_default(),
                since(self.last_bit)(last),
            ],
        };
        Times {
            begin,
            end,
            begin_if_instant: from_write[0],
            doubt: self.lag,
        }
    }
}

/// When a reply came, from the request's last bit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Times {
    pub begin: Duration,
    pub end: Duration,
    /// What `begin` is, should the port turn out to take no time.
    pub begin_if_instant: Duration,
    /// How much of each of these may be the network's delay.
    pub doubt: Duration,
}

/// The ERROR for a time from `least` to `most` at the serial server, with the limit in between.
pub(crate) fn undecided(link: &str, what: &str, [least, most, limit]: [Duration; 3]) -> Stop {
    let (least, most, limit) = (Time(least), Time(most), Time(limit));
    let text = format!("{link}: {what} between {least} and {most}, and the limit is {limit}");
    let cause = "the network's delay hides the exact time; run this case on a local port";
    let stop = Stop::new(Blame::Case, text).because(cause.to_owned());
    stop.showing(Symptom::Undecided, link)
}

/// Sleeps more exactly than the runtime's timer, which counts whole milliseconds.
pub(super) async fn sleep_exactly(until: Instant) {
    sleep_until(until - system::TIMER_LAG).await;
    system::sleep_until(until.into_std());
}

/// Fails if a pause that is part of a stimulus lasted so long that the device got another stimulus.
pub(crate) fn refuse_late(
    link: &str,
    wanted: Duration,
    took: Duration,
    slack: Duration,
) -> Result<(), Stop> {
    if took <= wanted + slack.max(wanted / 2) {
        return Ok(());
    }
    let (wanted, took) = (Time(wanted), Time(took));
    let text = format!("{link}: a pause of {wanted} in the stimulus lasted {took}");
    let cause = "this computer was too busy for exact timing; the device is not at fault";
    let stop = Stop::new(Blame::Case, text).because(cause.to_owned());
    Err(stop.showing(Symptom::HostLate, link))
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: Duration = Duration::from_millis(1);

    /// A request of 8 bytes at 1 ms each, and the times of a reply that comes in these pieces.
    fn times(pace: &mut Pace, pieces: &[(u32, usize)]) -> [Duration; 2] {
        pace.character = MS;
        pace.write(8, true);
        let at = |(ms, bytes): &(u32, usize)| (pace.written + MS * *ms, *bytes);
        let times = pace.measure(&pieces.iter().map(at).collect::<Vec<_>>(), true);
        [times.begin, times.end]
    }

    #[test]
    fn times_count_from_the_last_bit_to_the_first() {
        let pace = &mut Pace::new();
        assert_eq!(times(pace, &[(13, 1), (19, 7)]), [4 * MS, 11 * MS]);
        assert_eq!(times(pace, &[(19, 7)]), [4 * MS, 11 * MS]);
        assert_eq!(times(pace, &[(15, 7)]), [Duration::ZERO, 7 * MS]);
    }

    #[test]
    fn a_port_that_beats_its_rate_twice_takes_no_time() {
        let pace = &mut Pace::new();
        assert_eq!(times(pace, &[(3, 7)]), [3 * MS; 2]);
        assert_eq!(times(pace, &[(19, 7)]), [4 * MS, 11 * MS]);
        times(pace, &[(3, 7)]);
        assert_eq!(times(pace, &[(19, 7)]), [19 * MS; 2]);
    }
}
