//! Follows the controls that a device reads: live ones as they move, and the rest as it starts.

use tokio::time::Instant;

use crate::instrument::Rig;
use crate::link::Link;
use crate::link::stop::Stop;
use crate::spec::bench::Bench;
use crate::spec::profile::{Dial, Profile};
use crate::text::units::Level;
use crate::text::yaml::At;

pub(super) struct Switches<'a> {
    bench: &'a Bench,
    profile: &'a Profile,
    /// Some have moved, and the device has not been restarted since.
    unread: bool,
    /// When the live control that moved last is due to show.
    live_settled: Option<Instant>,
}

impl<'a> Switches<'a> {
    pub fn new(bench: &'a Bench, profile: &'a Profile) -> Self {
        Self {
            bench,
            profile,
            unread: false,
            live_settled: None,
        }
    }

    pub fn are_unread(&self) -> bool {
        self.unread
    }

    /// Moves a control, and notes what the device has to do before it shows.
    pub async fn set(&mut self, rig: &mut Rig<'_>, name: &str, level: Level) -> Result<(), Stop> {
        let (is_live, moves) = (self.profile.is_live(name), rig.would_move(name, level));
        self.unread |= !is_live;
        rig.set(name, level).await?;
        if is_live && moves {
            self.start_settling();
        }
        Ok(())
    }

    /// Moves a switch that the device is about to read as it restarts. The restart waits for it to settle.
    pub async fn preset(
        &mut self,
        rig: &mut Rig<'_>,
        name: &str,
        level: Level,
    ) -> Result<(), Stop> {
        self.unread = true;
        rig.start_move(name, level).await
    }

    /// The bench cannot make the device read them, so they are taken as they are.
    pub fn give_up(&mut self) {
        self.unread = false;
    }

    /// A device that has just started takes as long to see its inputs as after a move.
    pub fn start_settling(&mut self) {
        let live = self.profile.live.as_ref();
        self.live_settled = live.map(|live| Instant::now() + live.settle.0);
    }

    /// When the device is due to show every live control, if that has not been waited for.
    pub fn take_settled(&mut self) -> Option<Instant> {
        self.live_settled.take()
    }

    /// Points each link at the address and the baud rate that a device which starts now reads.
    pub fn read<'l>(&mut self, rig: &Rig<'_>, links: impl Iterator<Item = &'l mut Link<'a>>)
    where
        'a: 'l,
    {
        self.unread = false;
        let (bench, profile) = (self.bench, self.profile);
        let rest = |name: &str| bench.standing(name, profile).unwrap_or(Level::OFF);
        let moved = |name: &str| rig.would_move(name, rest(name));
        // With its switches at rest, the device is where the bench file says.
        let read = |dial: &Option<At<Dial>>| {
            let dial = dial.as_ref()?;
            let away = dial.weights.keys().any(|name| moved(name));
            away.then(|| dial.read(|name| Level(rest(name).0 != moved(name))))
        };
        for link in links {
            link.unit = read(&link.profile.address_switches);
            link.baud = read(&link.profile.baud_switches);
        }
    }

    /// The likely cause of a failure, if the device is `serving` another link than its switches select.
    pub fn stuck(&self, rig: &Rig<'_>, serving: &str) -> Option<String> {
        let link = self.profile.links.get(serving).filter(|_| !self.unread)?;
        let mut select = link.select.iter();
        let (switch, _) = select.find(|(name, level)| rig.would_move(name, **level))?;
        Some(format!(
            "the device says that it serves {serving}, so it has not followed the MODE switch \
             `{switch}`: the switch is stuck, or its relay is not connected"
        ))
    }
}
