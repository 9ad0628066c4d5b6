//! Compiles one case: its identity, its starting state and its snapshots' names.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hil_report::Requirement;
use indexmap::IndexMap;

use super::model::Model;
use super::{Action, Needs, PlannedCase, Route, Scales, Start, Step, Touches, writes};
use crate::spec::case::{self, Case, Given};
use crate::spec::check_name;
use crate::spec::profile::{MONITOR, Profile};
use crate::spec::snapshot::Snapshot;
use crate::spec::step::{self, Kind};
use crate::text::units::{Port, Ports, Stimulus};
use crate::text::yaml::At;
use crate::text::{FileText, Mistake, Pos, unknown};

/// The most `tries` of a case. With more, luck would pass a unit that is at fault.
const MAX_TRIES: u8 = 10;

/// What compiling a case may look up, and add to.
#[derive(Default)]
pub(crate) struct Library {
    pub requirements: IndexMap<String, Requirement>,
    pub snapshots: BTreeMap<PathBuf, Arc<Snapshot>>,
}

/// The file that a case is in.
pub(crate) struct Origin<'a> {
    pub source: &'a FileText,
    pub path: &'a Path,
    pub group: &'a str,
    /// It is in the suite of the profile that this one extends.
    pub is_inherited: bool,
}

/// The state of compiling one case. The other modules of `plan` add a method for each kind of step.
pub(super) struct Compiler<'a> {
    pub profile: &'a Profile,
    pub model: Model,
    /// The link of steps that name none.
    pub link: Option<At<String>>,
    /// Requests that were sent with `expect: later`.
    pub unanswered: HashMap<Route, VecDeque<Vec<u8>>>,
    /// The connections that steps have named so far.
    pub connections: BTreeSet<String>,
    pub needs: Needs,
    pub touches: Touches,
    /// The names that the steps so far save values under.
    pub saved: BTreeSet<String>,
    /// Whether any step judges the device.
    pub asserts: bool,
    /// How many steps have been compiled, rounds of a loop included.
    pub compiled: usize,
    library: &'a mut Library,
    origin: &'a Origin<'a>,
    name: &'a str,
    /// The step and the expectation of each of the case's own snapshots, in order.
    snapshots: Vec<(Pos, Pos)>,
    /// The step being compiled.
    pub step_at: Pos,
}

pub(crate) fn compile(
    case: &Case,
    origin: &Origin<'_>,
    profile: &Profile,
    library: &mut Library,
) -> Result<PlannedCase, Mistake> {
    check_name(&case.name)?;
    let bases = case
        .covers
        .iter()
        .map(|id| match library.requirements.get(&id.value) {
            Some(requirement) => Ok(requirement.basis),
            None => id
                .at
                .refuse(unknown("requirement", id, library.requirements.keys())),
        });
    let weakest = bases.collect::<Result<Vec<_>, _>>()?.into_iter().max();

    let only_link = profile
        .links
        .keys()
        .next()
        .filter(|_| profile.links.len() == 1);
    // A point is the same on every link, so a case about points need not name one.
    let any_link = profile.bench_link.as_ref().or(profile.links.keys().next());
    let link = case
        .link
        .as_ref()
        .or_else(|| first_link(&case.steps))
        .or(only_link)
        .or(any_link.filter(|_| !profile.points.is_empty()))
        .cloned();
    let mut needs = Needs {
        provided: case.requires.clone(),
        hazards: case.hazards.iter().copied().collect(),
        // Or else it would excuse bytes that trail the case before.
        own_connections: case.known_deviation.is_some(),
        ..Needs::default()
    };
    let start = start(&case.given, link.as_ref(), profile, &mut needs)?;
    let mut compiler = Compiler {
        profile,
        model: Model::new(&start),
        link,
        unanswered: HashMap::new(),
        connections: BTreeSet::new(),
        needs,
        touches: Touches::default(),
        saved: BTreeSet::new(),
        asserts: false,
        compiled: 0,
        library,
        origin,
        name: &case.name,
        snapshots: Vec::new(),
        step_at: case.name.at,
    };
    compiler.check_scales(&case.given)?;
    start
        .settings
        .values()
        .for_each(|value| compiler.need_values(value));
    if !profile.settings.is_empty() {
        compiler.need_link(MONITOR);
    }
    // An inherited case knows nothing of the settings that this profile adds.
    let defaults = !origin.is_inherited
        || profile
            .base
            .as_ref()
            .is_some_and(|base| !base.point_settings.is_empty());
    let mut steps = compiler.point_settings(&case.given, case.name.at, defaults)?;
    steps.extend(compiler.steps(&case.steps)?);
    if !compiler.asserts {
        return case
            .name
            .at
            .refuse("this case checks nothing: no step has `expect` or `await`");
    }
    let finally = compiler.steps(&case.finally)?;
    let mut covers: Vec<String> = case.covers.iter().map(|id| id.value.clone()).collect();
    covers.dedup();
    Ok(PlannedCase {
        id: format!("{}::{}::{}", profile.name, origin.group, case.name),
        about: case.about.as_ref().map(|about| about.trim().to_owned()),
        basis: case.basis.or(weakest),
        covers,
        tags: case.tags.clone(),
        location: origin.source.locate(case.name.at),
        known_deviation: case.known_deviation.clone(),
        optional: case.optional,
        tries: tries(case, &steps, profile)?,
        needs: compiler.needs,
        touches: compiler.touches,
        saved: compiler.saved,
        start,
        steps,
        finally,
    })
}

fn tries(case: &Case, steps: &[Step], profile: &Profile) -> Result<u8, Mistake> {
    let Some(tries) = &case.tries else {
        return Ok(1);
    };
    if !(1..=MAX_TRIES).contains(&tries.value) {
        return tries
            .at
            .refuse(format!("`tries` goes from 1 to the limit of {MAX_TRIES}"));
    }
    // The profile's settings are stored anew for any case that follows, so another try adds no risk.
    let is_setting = |step: &Step| matches!(step.action, Action::Command { .. });
    let mut others = steps.chunks(1).filter(|step| !is_setting(&step[0]));
    if !case.hazards.is_empty() || others.any(|step| writes::of_steps(step, profile) > 0) {
        return tries
            .at
            .refuse("a case that writes, or has a hazard, is never retried; remove `tries`");
    }
    Ok(tries.value)
}

fn first_link(steps: &[At<step::Step>]) -> Option<&At<String>> {
    steps.iter().find_map(|step| match &step.kind {
        Kind::Send(request) | Kind::Listen(request) => request.link.as_ref(),
        Kind::Read(step) => step.link.as_ref(),
        Kind::Write(step) => step.link.as_ref(),
        Kind::Connect { link, .. } | Kind::Sweep { link, .. } | Kind::Disconnect { link, .. } => {
            link.as_ref()
        }
        Kind::Group { steps } => first_link(steps),
        _ => None,
    })
}

fn start(
    given: &Given,
    link: Option<&At<String>>,
    profile: &Profile,
    needs: &mut Needs,
) -> Result<Start, Mistake> {
    let mut start = Start::default();
    start.controls.extend(profile.controls.clone());
    if let Some(link) = link {
        let select = profile.link(link)?.select.iter();
        start
            .controls
            .extend(select.map(|(name, level)| (name.value.clone(), *level)));
    }
    for (name, level) in &given.controls {
        profile.control(name)?;
        start.controls.insert(name.value.clone(), *level);
        needs.levels.insert((name.value.clone(), *level));
    }
    for (name, value) in &given.settings {
        profile.default_of(name)?;
        let analog = profile
            .analog
            .as_ref()
            .filter(|a| a.mode_setting.as_ref() == Some(name));
        if let Some(analog) = analog.filter(|analog| !analog.modes.contains_key(&value.0)) {
            return value.at.refuse(unknown("mode", value, analog.modes.keys()));
        }
        start.settings.insert(name.value.clone(), value.0.clone());
    }
    start.scales = scales(given)?;
    start.inputs = profile
        .analog
        .as_ref()
        .map(|analog| analog.defaults())
        .unwrap_or_default();
    let named = inputs(&given.inputs, profile)?;
    needs.ports.extend(named.keys());
    start.inputs.extend(named);
    Ok(start)
}

fn scales(given: &Given) -> Result<Scales, Mistake> {
    let mut scales = Scales::default();
    for (ports, scale) in &given.scales {
        if !scale.parse::<f64>().is_ok_and(f64::is_finite) {
            return scale.at.refuse("a scale is a number");
        }
        match ports.as_str() {
            "all" => scales.all = Some(scale.0.clone()).filter(|scale| scale != "1"),
            text => {
                let Ports(each) = text.parse().map_err(|cause| ports.at.mistake(cause))?;
                scales
                    .ports
                    .extend(each.into_iter().map(|port| (port, scale.0.clone())));
            }
        }
    }
    Ok(scales)
}

/// Stimuli by port, each within what its terminal may take.
pub(super) fn inputs(
    given: &case::Inputs,
    profile: &Profile,
) -> Result<BTreeMap<Port, Stimulus>, Mistake> {
    let mut inputs = BTreeMap::new();
    for (ports, stimulus) in given {
        for port in &ports.0 {
            let input = profile.inputs(ports.at)?.known_input(*port, ports.at)?;
            input
                .admit(*port, stimulus.value)
                .map_err(|cause| stimulus.at.mistake(cause))?;
            inputs.insert(*port, stimulus.value);
        }
    }
    Ok(inputs)
}

impl Compiler<'_> {
    /// The device refuses a scale for an inactive port, so a case cannot start from one.
    fn check_scales(&self, given: &Given) -> Result<(), Mistake> {
        for ports in given.scales.keys() {
            if self.profile.inputs(ports.at)?.scale.is_none() {
                return ports
                    .at
                    .refuse(format!("`{}` has no scales", self.profile.name));
            }
            let active = self
                .model
                .channels(self.profile)
                .map_err(|e| ports.at.mistake(e))?;
            let mut named = ports
                .parse()
                .map_or(Vec::new(), |Ports(each)| each)
                .into_iter();
            if let Some(port) = named.find(|port| !active.iter().any(|c| c.port == *port)) {
                return ports
                    .at
                    .refuse(format!("port {port} is not active in this case's mode"));
            }
        }
        Ok(())
    }

    /// Whether the registers in this case's replies are the analog ports. A suite that was written
    /// for a profile with no `analog` reads any registers.
    pub fn knows_ports(&self) -> bool {
        let base = self
            .profile
            .base
            .as_ref()
            .filter(|_| self.origin.is_inherited);
        base.is_none_or(|base| base.analog.is_some())
    }

    /// Notes each of the bench's values that a text holds as `{name}`.
    pub fn need_values(&mut self, text: &str) {
        let used = self
            .profile
            .values
            .keys()
            .filter(|name| text.contains(&format!("{{{name}}}")));
        self.needs.values.extend(used.cloned());
    }

    pub fn need_link(&mut self, link: &str) {
        if !self.needs.links.iter().any(|needed| needed == link) {
            self.needs.links.push(link.to_owned());
        }
    }

    /// The shared snapshot of this name, or else the case's own for the expectation at `at`.
    pub fn snapshot(
        &mut self,
        at: Pos,
        shared: Option<&At<String>>,
    ) -> Result<Arc<Snapshot>, Mistake> {
        let stem = match shared {
            Some(name) => check_name(name).map(|()| name.value.clone())?,
            None => {
                let place = (self.step_at, at);
                let index = self.snapshots.iter().position(|known| *known == place);
                let index = index.unwrap_or_else(|| {
                    self.snapshots.push(place);
                    self.snapshots.len() - 1
                });
                // `@` is in no name, so one case's second snapshot is never another's first.
                let suffix = if index == 0 {
                    String::new()
                } else {
                    format!("@{}", index + 1)
                };
                format!("{}__{}{suffix}", self.origin.group, self.name)
            }
        };
        let path = self
            .origin
            .path
            .with_file_name("snapshots")
            .join(format!("{stem}.snap"));
        if let Some(snapshot) = self.library.snapshots.get(&path) {
            return Ok(snapshot.clone());
        }
        let snapshot = Snapshot::load(path.clone()).map_err(|error| at.mistake(error.cause()))?;
        Ok(self
            .library
            .snapshots
            .entry(path)
            .or_insert(Arc::new(snapshot))
            .clone())
    }
}
