//! Whether a bench has what a case needs.

use super::Needs;
use crate::spec::bench::Bench;
use crate::spec::profile::{POWER, Profile, RESET};
use crate::text::units::{Level, Ports};

impl Bench {
    /// The first thing that this bench lacks, in words, if it lacks any.
    pub fn lacks(&self, needs: &Needs, profile: &Profile) -> Option<String> {
        if let Some(hazard) = needs
            .hazards
            .iter()
            .find(|hazard| !self.allow.contains(hazard))
        {
            let word = format!("{hazard:?}").to_lowercase();
            return Some(format!(
                "the bench does not allow `{word}`; list it under `allow` if that is safe"
            ));
        }
        if let Some(word) = needs
            .provided
            .iter()
            .find(|word| !self.provides.contains(word))
        {
            return Some(format!("the bench does not provide `{word}`"));
        }
        if let Some(name) = needs
            .values
            .iter()
            .find(|name| !self.values.contains_key(&name[..]))
        {
            return Some(format!("the bench gives no value for `{name}`"));
        }
        if needs.tap && self.tap.is_none() {
            return Some("the bench has no `tap` on the network".to_owned());
        }
        if let Some(link) = needs
            .links
            .iter()
            .find(|link| !self.links.contains_key(&link[..]))
        {
            return Some(format!("the bench has no `{link}` link"));
        }
        let is_serial = |link: &str| self.links.get(link).is_some_and(|wire| wire.is_serial());
        if let Some((link, key)) = needs.over_tcp.iter().find(|(link, _)| is_serial(link)) {
            return Some(format!("{key} needs TCP, and `{link}` is a serial port"));
        }
        let is_remote = |link: &str| self.links.get(link).is_some_and(|wire| wire.is_remote());
        if let Some((link, what)) = needs.local.iter().find(|(link, _)| is_remote(link)) {
            return Some(format!(
                "{what} needs a local port: on `{link}` the network's delay is too large for such exact timing"
            ));
        }
        if let Some(control) = needs.moves.iter().find(|control| !self.moves(control)) {
            return Some(format!("the bench cannot move `{control}`"));
        }
        if needs.restart && !self.can_restart() {
            return Some(format!(
                "the bench can move neither `{RESET}` nor `{POWER}`"
            ));
        }
        let stuck = |(control, level): &&(String, Level)| {
            !self.moves(control) && self.standing(control, profile) != Some(*level)
        };
        if let Some((control, level)) = needs.levels.iter().find(stuck) {
            return Some(format!("the bench cannot set `{control}` {level}"));
        }
        let undriven = needs
            .ports
            .iter()
            .filter(|port| self.source_of(**port).is_none());
        let undriven = Ports(undriven.copied().collect());
        let lack =
            (!undriven.0.is_empty()).then(|| format!("the bench has no source for {undriven}"));
        lack.or_else(|| self.lacks_noise(needs))
    }

    fn lacks_noise(&self, needs: &Needs) -> Option<String> {
        let (mut unstated, mut small) = (Ports(Vec::new()), Ports(Vec::new()));
        for (port, least) in &needs.noise {
            match self.source_of(*port).and_then(|source| source.noise) {
                None => unstated.0.push(*port),
                Some(noise) if noise.amount < *least => small.0.push(*port),
                Some(_) => {}
            }
        }
        if !unstated.0.is_empty() {
            return Some(format!("the bench states no `noise` for {unstated}"));
        }
        (!small.0.is_empty())
            .then(|| format!("the noise on {small} is too small to show at this case's scale"))
    }
}
