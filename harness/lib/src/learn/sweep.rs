//! Measures a unit through one of its links: how soon it serves and settles, and what it reads.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use hil_report::Basis;
use tokio::time::{Instant, sleep};

use super::conversions;
use super::fit::{self, Sample};
use super::notes::{Notes, rounded};
use crate::device::Device;
use crate::doctor::Findings;
use crate::link::stop::Stop;
use crate::plan::{Needs, Restart, Start};
use crate::protocol::ByteOrder;
use crate::spec::profile::Analog;
use crate::text::units::{Port, Stimulus};

/// How many levels each port gets. It is a prime, so that each port can get them in another order.
const LEVELS: usize = 7;
/// How long readings must stand still to count as settled.
const STEADY: Duration = Duration::from_secs(1);
/// How long they get to begin to move.
const PATIENCE: Duration = Duration::from_secs(8);

type Active<'a> = BTreeMap<Port, &'a str>;

/// The link to measure through, and the controls that select it: one whose byte order is open, if it can be.
fn link<'a>(device: &Device<'a>) -> Option<(&'a str, Start)> {
    let usable = device.wires.links.iter().filter_map(|(name, link)| {
        let select = link.profile.select.iter();
        let needs = Needs {
            levels: select.map(|(n, level)| (n.value.clone(), *level)).collect(),
            ..Needs::default()
        };
        let lacks = device.bench.lacks(&needs, device.profile);
        let start = Start {
            controls: device.rest().into_iter().chain(needs.levels).collect(),
            ..Start::default()
        };
        let is_open = link.profile.byte_order_basis == Some(Basis::Assumed);
        (lacks.is_none() && link.profile.when.is_empty()).then_some((!is_open, *name, start))
    });
    let (_, name, start) = usable.min_by_key(|link| link.0)?;
    Some((name, start))
}

/// The fewest modes, the widest first, that show each quantity on a port with a source.
fn modes<'a>(analog: &'a Analog, driven: &BTreeSet<Port>) -> Vec<(&'a str, Active<'a>)> {
    let modes = analog.modes.keys();
    let mut modes: Vec<_> = modes
        .filter_map(|mode| Some((&mode[..], analog.active(mode)?)))
        .collect();
    modes.sort_by_key(|(_, active)| std::cmp::Reverse(active.len()));
    let mut shown = BTreeSet::new();
    modes.retain(|(_, active)| {
        let before = shown.len();
        let measured = active.iter().filter(|(port, _)| driven.contains(port));
        shown.extend(measured.map(|(_, quantity)| *quantity));
        shown.len() > before
    });
    modes
}

pub(super) async fn study(
    device: &mut Device<'_>,
    notes: &mut Notes,
    findings: &mut Findings<'_>,
) -> Result<(), Stop> {
    let (bench, profile) = (device.bench, device.profile);
    device.rig.make_safe().await?;
    device.wires.open_ports(&mut device.rig).await?;
    if let Some(monitor) = &mut device.wires.monitor {
        monitor.forget()?;
        device.setup()?.read_own(true, &findings.transcript).await?;
        if let Some(warning) = device.setup()?.vanished_scales() {
            findings.unchecked("scales", warning);
        }
    }
    let (Some(analog), Some((link, mut start))) = (&profile.analog, link(device)) else {
        findings.unchecked(
            "inputs",
            "there is no analog input, or no link to read one on",
        );
        return Ok(());
    };
    let driven = bench.sources.values().flat_map(|s| s.ports.ports());
    let modes = modes(analog, &driven.copied().collect());
    let mut set_mode = |mode: &str| {
        let setting = analog.mode_setting.iter();
        start.settings = setting
            .map(|name| (name.value.clone(), mode.to_owned()))
            .collect();
        start.clone()
    };
    let widest = set_mode(analog.widest_mode());
    let ports = analog
        .active(analog.widest_mode())
        .map_or(1, |all| all.len());
    device.establish(&widest).await?;
    device.restart_with(&widest.controls).await?;
    device.read_ports(link, ports).await?;
    findings.ok(link, "answers");
    // Joining an access point takes far longer than the boot that is timed here.
    if bench.restarts_unattended() && bench.provides.iter().all(|word| word != "wifi") {
        let began = Instant::now();
        device.restart(Restart::Either).await?;
        device.read_ports(link, ports).await?;
        let took = began.elapsed();
        let how = format!(
            "{link} answered {} after a restart began",
            rounded(took, 10)
        );
        findings.ok("boot", &how);
        notes.set(
            "boot-time",
            rounded((4 * took).max(Duration::from_secs(5)), 1000),
            how,
        );
    }
    if modes.is_empty() {
        let why = "the bench has no sources, so byte order, settling time and conversions were not measured";
        findings.unchecked("inputs", why);
        notes.remark("The bench had no sources, so the inputs were not measured.");
        return Ok(());
    }

    let (mut samples, mut slowest) = (Vec::new(), Duration::ZERO);
    for (mode, active) in &modes {
        device.establish(&set_mode(mode)).await?;
        let mut meter = Meter {
            device,
            analog,
            link,
            active,
        };
        slowest = slowest.max(meter.settling_time().await?);
        meter.sweep(margin(slowest), &mut samples).await?;
    }
    let how = format!(
        "the reading settled within {} of an input step",
        rounded(slowest, 10)
    );
    findings.ok("settling", &how);
    notes.set("analog.settle", rounded(margin(slowest), 50), how);

    let own = &profile.links[link];
    if own.byte_order_basis == Some(Basis::Assumed) {
        let swapped = fit::is_swapped(&samples);
        let is_little = (own.order() == ByteOrder::Little) != swapped;
        let order = if is_little { "little" } else { "big" };
        findings.ok(link, format!("sends its registers {order}-endian"));
        let alike = profile.links.iter().filter(|(_, other)| {
            swapped
                && (other.protocol, other.byte_order_basis) == (own.protocol, own.byte_order_basis)
        });
        for (name, _) in alike {
            notes.set(&format!("links.{name}.byte-order"), order, "");
        }
        if swapped {
            fit::swap(&mut samples);
        }
    }
    conversions::note(analog, &samples, notes, findings);
    Ok(())
}

/// A step may come at any moment of the unit's own round of its ports.
fn margin(settling: Duration) -> Duration {
    (2 * settling).max(Duration::from_millis(100))
}

/// The unit in one mode.
struct Meter<'m, 'a, 's> {
    device: &'m mut Device<'a>,
    analog: &'m Analog,
    link: &'m str,
    active: &'m Active<'s>,
}

impl<'s> Meter<'_, '_, 's> {
    /// Puts each port at a share of its span.
    async fn apply(&mut self, share: impl Fn(usize) -> f64) -> Result<(), Stop> {
        let level = |(place, port): (usize, &Port)| {
            Some((*port, self.analog.input(*port)?.level(share(place))))
        };
        let inputs: BTreeMap<Port, Stimulus> =
            self.active.keys().enumerate().filter_map(level).collect();
        self.device.rig.apply(&inputs).await
    }

    async fn read(&mut self) -> Result<Vec<i16>, Stop> {
        self.device.read_ports(self.link, self.active.len()).await
    }

    /// The longer of the times that a step up and a step down take to show in full.
    async fn settling_time(&mut self) -> Result<Duration, Stop> {
        self.apply(|_| 0.1).await?;
        self.read().await?;
        sleep(STEADY).await;
        let mut slowest = Duration::ZERO;
        for share in [0.9, 0.1] {
            let before = self.read().await?;
            self.apply(|_| share).await?;
            let (began, mut reads) = (self.device.rig.settled().max(Instant::now()), Vec::new());
            slowest = loop {
                let counts = self.read().await?;
                reads.push((began.elapsed(), counts));
                let (time, moved) =
                    fit::settled_at(&before, &reads, self.analog.accuracy.0 / 100.0);
                let steady = began.elapsed() > time + STEADY.max(time);
                if (moved && steady) || began.elapsed() > PATIENCE + time.min(PATIENCE) {
                    break slowest.max(time);
                }
                sleep(Duration::from_millis(20)).await;
            };
        }
        Ok(slowest)
    }

    async fn sweep(&mut self, settle: Duration, samples: &mut Vec<Sample<'s>>) -> Result<(), Stop> {
        for step in 0..LEVELS {
            let level =
                |place: usize| ((1 + place / LEVELS % (LEVELS - 1)) * step + place) % LEVELS;
            self.apply(|place| 0.05 + 0.9 * level(place) as f64 / (LEVELS - 1) as f64)
                .await?;
            self.device.settle(true).await;
            sleep(settle).await;
            for ((port, quantity), counts) in self.active.iter().zip(self.read().await?) {
                let applied = self.device.rig.applied().get(port);
                samples.extend(applied.map(|applied| Sample {
                    port: *port,
                    quantity,
                    amount: applied.stimulus.amount,
                    counts,
                }));
            }
        }
        Ok(())
    }
}
