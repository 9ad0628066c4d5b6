//! Notices when a core of this computer, or its ptys, stand still. A virtual device stands still with them, and misses its times.

use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread::Builder;
use std::time::{Duration, Instant};

use crate::link::stop::{Blame, Stop, Symptom};
use crate::system;
use crate::text::units::Time;

const TICK: Duration = Duration::from_millis(25);
/// A shorter one is inside the margin that a case leaves a device.
const LEAST: Duration = Duration::from_millis(150);
/// How long after a stall a failure can still come from it: a few timeouts.
const AFTERMATH: Duration = Duration::from_secs(8);
/// A computer with more cores than this is watched on these only.
const MAX_CORES: usize = 32;

struct Watch {
    /// When each watcher last ran. An overloaded core can stand still for seconds while the others run on.
    ticked: Vec<Instant>,
    /// When the last stall ended, and how long it was.
    last: Option<(Instant, Duration)>,
}

static WATCH: Mutex<Watch> = Mutex::new(Watch {
    ticked: Vec::new(),
    last: None,
});

/// The watch, with any stall that is going on now.
fn look() -> MutexGuard<'static, Watch> {
    let mut watch = WATCH.lock().unwrap_or_else(PoisonError::into_inner);
    let longest = watch.ticked.iter().map(Instant::elapsed).max();
    let stall = longest.unwrap_or_default().saturating_sub(TICK);
    if stall >= LEAST {
        watch.last = Some((Instant::now(), stall));
    }
    watch
}

/// Ticks for ever, with `wait` between the ticks.
fn tick(mut wait: impl FnMut()) {
    let index = {
        let mut watch = look();
        watch.ticked.push(Instant::now());
        watch.ticked.len() - 1
    };
    loop {
        wait();
        std::thread::sleep(TICK);
        look().ticked[index] = Instant::now();
    }
}

/// Starts to watch, for the rest of the process. What has no thread does not tick, and excuses no failure.
pub(super) fn watch() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        drop(Builder::new().spawn(|| system::pty_round_trip().map(tick)));
        for stay_there in system::cores().into_iter().take(MAX_CORES) {
            drop(Builder::new().spawn(move || {
                stay_there();
                tick(|| {});
            }));
        }
    });
}

/// The length of a stall since `began` that may explain what happens now.
pub(super) fn since(began: Instant) -> Option<Duration> {
    let (ended, length) = look().last?;
    (ended > began && ended.elapsed() < AFTERMATH).then_some(length)
}

/// Takes the blame for a failure off the device.
pub(super) fn excuse(stop: Stop, stall: Duration) -> Stop {
    let stall = Time(Duration::from_millis(stall.as_millis() as u64));
    let text = format!("this computer, including the virtual device, stalled for {stall}");
    let late = Stop::new(Blame::Case, text).showing(Symptom::HostLate, "");
    late.behind(stop)
}
