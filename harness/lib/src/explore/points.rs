//! The moves of a walk that read and write points.

use super::draw::between;
use super::scribe::Scribe;
use super::template::quoted;
use crate::spec::bench::{Bench, Hazard};
use crate::spec::profile::{Point, Profile};
use crate::text::number::Number;

/// How many parts a float's range is drawn from.
const PARTS: i128 = 1024;

/// The points that a walk may write.
#[derive(Debug, Default)]
pub(super) struct Points<'a> {
    /// Those that the suite writes too. Each must keep its value until it is written.
    free: Vec<(&'a str, &'a Point)>,
    /// Read-only points, which must refuse a write.
    locked: Vec<&'a str>,
    /// Whether a value outside a point's range must be refused.
    guards_ranges: bool,
    may_write: bool,
}

impl<'a> Points<'a> {
    pub fn new(profile: &'a Profile, bench: &Bench, left_out: &mut Vec<String>) -> Self {
        let all = || profile.points.iter().map(|(name, it)| (name.as_str(), it));
        let mode = profile.analog.as_ref();
        let mode = mode.and_then(|it| profile.point_settings.get(it.mode_setting.as_ref()?));
        let is_free = |(name, point): &(&str, &Point)| {
            let is_aliased = all().any(|other| other.0 != *name && other.1.overlaps(point));
            let is_mode = mode.is_some_and(|setting| *setting.point == *name);
            point.may_be_tried() && point.ends().is_some() && !is_aliased && !is_mode
        };
        let keeps = |rule| {
            let mut known = profile.known_deviations.values();
            !known.any(|deviation| *deviation.breaks == rule)
        };
        let locked = all().filter(|it| profile.is_locked(it.1) && keeps("POINT-02"));
        let points = Self {
            free: all().filter(is_free).collect(),
            locked: locked.map(|it| it.0).collect(),
            guards_ranges: keeps("POINT-04"),
            may_write: bench.allow.contains(&Hazard::Write),
        };
        let others = all().filter(|it| it.1.may_be_tried() && !is_free(it));
        let others: Vec<_> = others.map(|it| it.0).collect();
        let has_writes = !points.free.is_empty() || !points.locked.is_empty();
        if has_writes && !points.may_write {
            let why = "the bench does not allow `write`; list it under `allow` if that is safe";
            left_out.push(format!("writes to points: {why}"));
        } else if !others.is_empty() {
            let why = "a point needs a `range`, and registers of its own";
            left_out.push(format!("writes to {}: {why}", others.join(", ")));
        }
        points
    }

    pub fn can_write(&self) -> bool {
        self.may_write && !self.free.is_empty()
    }

    pub fn can_miswrite(&self) -> bool {
        (self.can_write() && self.guards_ranges) || (self.may_write && !self.locked.is_empty())
    }
}

impl<'s> Scribe<'s> {
    /// Reads every point. One that a walk may write must hold what it was last given, or last showed.
    pub fn read_points(&mut self, link: &str) {
        let (scope, on) = (self.scope, self.on(link));
        let ports = scope.profile.analog.as_ref().map(|it| it.defaults().len());
        let is_driven = ports == Some(scope.driven.len());
        for (name, point) in scope.profile.points.iter().filter(|it| it.1.is_readable()) {
            let is_held = scope.points.free.iter().any(|it| it.0 == **name);
            let expect = match self.points.get(name.as_str()) {
                Some(value) => quoted(value),
                None if is_held => {
                    self.points.insert(name, format!("{{{name}}}"));
                    format!("valid, save: {}", quoted(name))
                }
                None if is_driven && point.follows_a_stimulus() => "readings".to_owned(),
                None => "valid".to_owned(),
            };
            self.step(format!(
                "{{ read: {}, expect: {expect}{on} }}",
                quoted(name)
            ));
        }
        self.traffic.lose_count();
    }

    /// The link to write on, once each point's value is known, so that a write which lands elsewhere shows.
    fn writing_link(&mut self) -> Option<&'s str> {
        let link = self.served_link()?;
        if self.points.len() < self.scope.points.free.len() {
            self.read_points(link);
        }
        self.traffic.lose_count();
        Some(link)
    }

    pub fn write_point(&mut self) {
        let chosen = self.rng.choice(&self.scope.points.free);
        let Some((&(name, point), link)) = chosen.zip(self.writing_link()) else {
            return;
        };
        let Some([low, high]) = point.ends() else {
            return;
        };
        let step = match point.is_float() {
            true => (high - low) / Number::Whole(PARTS),
            false => point.resolution(),
        };
        let steps = ((high - low) / step).whole().unwrap_or(0).max(0);
        let value = low + step * Number::Whole(between(&mut self.rng, 0, steps));
        // As the point holds it, or else an end, which it is known to hold.
        let held = point.with_number(value, &[]).map(|it| point.number(&it));
        let held = held.ok().filter(|it| point.admit(*it).is_ok());
        let value = held.unwrap_or(low).to_string();
        let (key, on) = (quoted(name), self.on(link));
        self.step(format!("{{ write: {{ {key}: {value} }}{on} }}"));
        self.points.insert(name, value);
    }

    /// Offers a point a value that is out of its range, or a read-only one the value that it has.
    pub fn miswrite_point(&mut self) {
        let points = &self.scope.points;
        let free = points.free.iter().filter(|_| points.guards_ranges);
        let beyond = free.flat_map(|(name, point)| {
            let values = point.beyond().into_iter().flatten();
            values.map(|value| (*name, Some(value)))
        });
        let locked = points.locked.iter().map(|name| (*name, None));
        let chosen = self.rng.choice(beyond.chain(locked).collect::<Vec<_>>());
        let Some(((name, value), link)) = chosen.zip(self.writing_link()) else {
            return;
        };
        let (key, on) = (quoted(name), self.on(link));
        let value = value.map(|it| it.to_string()).unwrap_or_else(|| {
            self.step(format!("{{ read: {key}, save: {key}{on} }}"));
            quoted(&format!("{{{name}}}"))
        });
        self.step(format!(
            "{{ write: {{ {key}: {value} }}, expect: refused{on} }}"
        ));
    }
}
