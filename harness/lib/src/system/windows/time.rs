//! Keeping time, where a wait ends only at a tick of the system's clock: each 15.6 ms.
//!
//! The runtime's timers are such waits. `std::thread::sleep` is not: it has a high-resolution timer.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use tokio::runtime::Handle;

/// How late the runtime's timer may be on an idle computer.
pub(crate) const TIMER_LAG: Duration = Duration::from_millis(20);
/// How late a high-resolution timer may be.
const SLEEP_LAG: Duration = Duration::from_millis(1);

/// Keeps the runtime's timers to about a millisecond, until it is dropped.
///
/// A thread wakes the runtime that often, which then finds the timers that are due.
pub(crate) struct SharpTimers {
    _wanted: Arc<()>,
}

impl SharpTimers {
    pub fn start() -> Self {
        let _wanted = Arc::new(());
        let wanted = Arc::downgrade(&_wanted);
        if let Ok(runtime) = Handle::try_current() {
            thread::spawn(move || {
                while wanted.strong_count() > 0 {
                    thread::sleep(Duration::from_millis(1));
                    runtime.spawn(async {});
                }
            });
        }
        Self { _wanted }
    }
}

/// Blocks the thread until this moment, as exactly as the system allows.
pub(crate) fn sleep_until(moment: Instant) {
    thread::sleep(moment.saturating_duration_since(Instant::now() + SLEEP_LAG));
    while Instant::now() < moment {
        std::hint::spin_loop();
    }
}
