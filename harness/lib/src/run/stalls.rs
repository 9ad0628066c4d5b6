//! Notices when this computer or its ptys stand still. A virtual device stands still with them, and misses its times.

use std::sync::{Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use crate::link::stop::{Blame, Stop, Symptom};
use crate::system;
use crate::text::units::Time;

const TICK: Duration = Duration::from_millis(25);
/// A shorter one is inside the margin that a case leaves a device.
const LEAST: Duration = Duration::from_millis(150);
/// How long after a stall a failure can still come from it: a few timeouts.
const AFTERMATH: Duration = Duration::from_secs(8);

struct Watch {
    ticked: Instant,
    /// When the last stall ended, and how long it was.
    last: Option<(Instant, Duration)>,
}

static WATCH: Mutex<Option<Watch>> = Mutex::new(None);

fn tick() -> Option<(Instant, Duration)> {
    let mut watch = WATCH.lock().unwrap_or_else(PoisonError::into_inner);
    let (ticked, last) = (Instant::now(), None);
    let watch = watch.get_or_insert(Watch { ticked, last });
    let stall = (ticked - watch.ticked).saturating_sub(TICK);
    watch.ticked = ticked;
    if stall >= LEAST {
        watch.last = Some((ticked, stall));
    }
    watch.last
}

/// Starts to watch, for the rest of the process.
pub(super) fn watch() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let ticking = || {
            let mut round_trip = system::pty_round_trip();
            loop {
                tick();
                round_trip.iter_mut().for_each(|wait| wait());
                std::thread::sleep(TICK);
            }
        };
        // Without the thread nothing ticks, and no failure is excused.
        drop(std::thread::Builder::new().spawn(ticking));
    });
}

/// The length of a stall since `began` that may explain what happens now.
pub(super) fn since(began: Instant) -> Option<Duration> {
    let is_watched = WATCH.lock().is_ok_and(|watch| watch.is_some());
    let (ended, length) = is_watched.then(tick).flatten()?;
    (ended > began && ended.elapsed() < AFTERMATH).then_some(length)
}

/// Takes the blame for a failure off the device.
pub(super) fn excuse(stop: Stop, stall: Duration) -> Stop {
    let stall = Time(Duration::from_millis(stall.as_millis() as u64));
    let text = format!("this computer, and the virtual device with it, stood still for {stall}");
    let late = Stop::new(Blame::Case, text).showing(Symptom::HostLate, "");
    late.behind(stop)
}
