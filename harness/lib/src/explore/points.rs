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
    steady: Vec<&'a str>,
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
            steady: profile
                .explore
                .steady
                .iter()
                .map(|it| it.as_str())
                .collect(),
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
        let is_loose = |it: &(&str, &Point)| {
            let is_known = points.is_held(it.0) || !it.1.stimuli(profile).is_empty();
            it.1.table.can_be_written() && it.1.is_readable() && !is_known
        };
        let loose: Vec<_> = all().filter(is_loose).map(|it| it.0).collect();
        if !loose.is_empty() {
            let why = "list those that never change by themselves under `explore.steady`";
            left_out.push(format!("changes of {}: {why}", loose.join(", ")));
        }
        points
    }

    /// Whether a point must keep its value until a walk writes it.
    fn is_held(&self, name: &str) -> bool {
        self.is_free(name) || self.steady.contains(&name)
    }

    fn is_free(&self, name: &str) -> bool {
        self.free.iter().any(|it| it.0 == name)
    }

    pub fn can_write(&self) -> bool {
        self.may_write && !self.free.is_empty()
    }

    pub fn can_miswrite(&self) -> bool {
        (self.can_write() && self.guards_ranges) || (self.may_write && !self.locked.is_empty())
    }
}

impl<'s> Scribe<'s> {
    /// The points that a check reads.
    fn watched(&self) -> Vec<(&'s str, &'s Point)> {
        let all = self.scope.profile.points.iter();
        let all = all.map(|(name, point)| (name.as_str(), point));
        all.filter(|it| it.1.is_readable() && self.focus.is_none_or(|only| only == it.0))
            .collect()
    }

    /// Reads every point. One that a walk may write must hold what it was last given, or last showed.
    pub fn read_points(&mut self, link: &str) {
        let (scope, on) = (self.scope, self.on(link));
        for (name, point) in self.watched() {
            let stimuli = point.stimuli(scope.profile);
            let is_driven =
                !stimuli.is_empty() && stimuli.iter().all(|it| scope.driven.contains(it));
            let expect = match self.points.get(name) {
                Some(value) => quoted(value),
                None if scope.points.is_held(name) => {
                    self.points.insert(name, format!("{{{name}}}"));
                    // A fault may change it, though the walk never writes it.
                    let is_ours = scope.points.may_write && scope.points.is_free(name);
                    self.guarded.extend(is_ours.then_some(name));
                    let put_back = if is_ours { ", put-back: true" } else { "" };
                    format!("valid, save: {}{put_back}", quoted(name))
                }
                None if is_driven => "readings".to_owned(),
                None => "valid".to_owned(),
            };
            self.step(format!(
                "{{ read: {}, expect: {expect}{on} }}",
                quoted(name)
            ));
        }
        self.traffic.lose_count();
    }

    /// Notes the values that no check has noted, so that a cut-down walk still puts back what a fault changes.
    pub fn guard_points(&mut self) {
        let points = &self.scope.points;
        let free = points.free.iter().filter(|_| points.may_write);
        let open = free.map(|it| it.0).filter(|it| !self.guarded.contains(it));
        let open: Vec<_> = open.collect();
        if !open.is_empty()
            && let Some(link) = self.served_link()
        {
            let on = self.on(link);
            let read = |name: &&str| {
                format!(
                    "{{ read: {}, expect: valid, put-back: true{on} }}",
                    quoted(name)
                )
            };
            let reads: Vec<_> = open.iter().map(read).collect();
            self.step(format!("steps: [{}]", reads.join(", ")));
            self.guarded.extend(open);
            self.traffic.lose_count();
        }
    }

    /// The link to write on, once each point's value is known, so that a write which lands elsewhere shows.
    fn writing_link(&mut self) -> Option<&'s str> {
        let link = self.served_link()?;
        let is_unknown = |name| self.scope.points.is_held(name) && !self.points.contains_key(name);
        if self.watched().into_iter().any(|it| is_unknown(it.0)) {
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

    /// Gives each point that was written its saved value. What happens after a case is not judged as closely.
    pub fn write_back(&mut self) {
        for &(name, _) in &self.scope.points.free {
            let saved = format!("{{{name}}}");
            let is_watched = self.focus.is_none_or(|only| only == name);
            if is_watched
                && self.points.get(name).is_some_and(|value| *value != saved)
                && let Some(link) = self.writing_link()
            {
                let (key, value, on) = (quoted(name), quoted(&saved), self.on(link));
                self.step(format!("{{ write: {{ {key}: {value} }}{on} }}"));
                self.points.insert(name, saved);
                self.read_points(link);
            }
        }
    }

    /// The value `near`, which is just outside a point's range, or one that is further out on that side.
    fn outside(&mut self, point: &Point, near: Number) -> Number {
        let Some((step, room)) = point.outwards(near).filter(|_| self.rng.bool()) else {
            return near;
        };
        let far = near + step * Number::Whole(between(&mut self.rng, 0, room));
        let held = point.with_number(far, &[]).map(|it| point.number(&it));
        let is_outside = |held| point.range().is_some_and(|range| !range.contains(&held));
        if held.is_ok_and(is_outside) {
            far
        } else {
            near
        }
    }

    /// Offers a point a value that is out of its range, or a read-only one the value that it has.
    pub fn miswrite_point(&mut self) {
        let points = &self.scope.points;
        let free = points.free.iter().filter(|_| points.guards_ranges);
        let beyond = free.flat_map(|(name, point)| {
            let values = point.beyond().into_iter().flatten();
            values.map(|value| (*name, Some((*point, value))))
        });
        let locked = points.locked.iter().map(|name| (*name, None));
        let chosen = self.rng.choice(beyond.chain(locked).collect::<Vec<_>>());
        let Some(((name, value), link)) = chosen.zip(self.writing_link()) else {
            return;
        };
        let (key, on) = (quoted(name), self.on(link));
        let value = value.map(|(point, near)| self.outside(point, near).to_string());
        let value = value.unwrap_or_else(|| {
            self.step(format!("{{ read: {key}, save: {key}{on} }}"));
            quoted(&format!("{{{name}}}"))
        });
        self.step(format!(
            "{{ write: {{ {key}: {value} }}, expect: refused{on} }}"
        ));
    }
}
