//! Which fault in the switches' wiring would explain the links that answered.

use super::links::Levels;
use crate::spec::profile::Profile;
use crate::text::units::Level;

/// One link was selected, and this one answered.
pub(super) struct Trial<'a> {
    pub link: &'a str,
    pub levels: Levels<'a>,
    pub answered: Option<&'a str>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Fault<'a> {
    Stuck(&'a str, Level),
    Inverted(&'a str),
    Swapped(&'a str, &'a str),
}

impl Fault<'_> {
    /// What the unit would see at a switch.
    fn seen(self, switch: &str, levels: &Levels<'_>) -> Level {
        match self {
            Self::Stuck(name, level) if name == switch => level,
            Self::Inverted(name) if name == switch => Level(!levels[name].0),
            Self::Swapped(a, b) if a == switch => levels[b],
            Self::Swapped(a, b) if b == switch => levels[a],
            _ => levels[switch],
        }
    }

    pub fn involves(self, switch: &str) -> bool {
        match self {
            Self::Stuck(name, _) | Self::Inverted(name) => name == switch,
            Self::Swapped(a, b) => a == switch || b == switch,
        }
    }

    /// The part, what is wrong with it, and what to do.
    pub fn in_words(self) -> (String, String, &'static str) {
        match self {
            Self::Stuck(name, level) => (
                name.to_owned(),
                format!("stuck {level}"),
                "its relay sticks, its wire is loose, or the bench file names another coil",
            ),
            Self::Inverted(name) => (
                name.to_owned(),
                "is inverted".to_owned(),
                "change its `invert`",
            ),
            Self::Swapped(a, b) => (
                format!("{a}, {b}"),
                "swapped".to_owned(),
                "swap their wires, or their entries in the bench file",
            ),
        }
    }
}

/// Each single fault that fits every trial. Only a wrong link's answer points at the switches:
/// silence is as well explained by the link's own cable.
pub(super) fn explanations<'a>(
    trials: &[Trial<'_>],
    switches: &[&'a str],
    profile: &Profile,
    links: &[&str],
) -> Vec<Fault<'a>> {
    let misled = |trial: &Trial<'_>| trial.answered.is_some_and(|link| link != trial.link);
    if !trials.iter().any(misled) {
        return Vec::new();
    }
    // A swap with a switch that selects no link looks just like a stuck one, and is told as that.
    let selects = |name: &&str| profile.links.values().any(|l| l.select.contains_key(*name));
    let switches: Vec<&str> = switches.iter().copied().filter(selects).collect();
    let mut faults = Vec::new();
    for (index, name) in switches.iter().enumerate() {
        faults.extend([Level::OFF, Level::ON].map(|level| Fault::Stuck(name, level)));
        faults.push(Fault::Inverted(name));
        faults.extend(switches[..index].iter().map(|a| Fault::Swapped(a, name)));
    }
    faults.retain(|fault| {
        trials.iter().all(|trial| {
            let serves = |link: &str| {
                let mut select = profile.links[link].select.iter();
                select.all(|(name, level)| fault.seen(name, &trial.levels) == *level)
            };
            match trial.answered {
                Some(link) => serves(link) && (link == trial.link || !serves(trial.link)),
                None => !links.iter().any(|link| serves(link)),
            }
        })
    });
    faults
}
