//! The steps under a profile's `explore`, and what they become in a state.

use std::collections::BTreeMap;

use fastrand::Rng;
use hil_report::Basis;

use super::draw::{draw, one_of};
use crate::plan::suite::Suite;
use crate::plan::sums::{self, Dropped};
use crate::plan::{Model, Start, compile_alone};
use crate::spec::is_name_char;
use crate::spec::profile::Profile;
use crate::text::yaml::{self, At, Node, Value};
use crate::text::{FileError, Mistake, unknown};

/// What `{name}` stands for in a step. A step that names one with no value does not apply.
pub(super) type Facts = BTreeMap<String, Option<String>>;

#[derive(Debug, Clone)]
pub(super) struct Template {
    step: Node,
    /// The links that it is for; any, if empty.
    links: Vec<At<String>>,
    /// The weakest basis of what it covers.
    pub basis: Basis,
    /// The requirement that it covers and that the device is known to break.
    pub broken: Option<String>,
}

/// A key that takes one name or a list.
fn names(node: Option<Node>) -> Result<Vec<At<String>>, Mistake> {
    match node {
        Some(list) if matches!(list.value, Value::List(_)) => list.read(),
        one => one.iter().map(Node::read).collect(),
    }
}

/// The profile's steps, each tried on its links. One that is inherited and does not fit is left out.
pub(super) fn all(suite: &Suite) -> Result<Vec<Template>, FileError> {
    let (profile, mut all) = (&suite.profile, Vec::new());
    let blame = |mistake| profile.source.blame(mistake);
    for step in profile.explore.steps() {
        let is_inherited = profile.extends.as_ref().is_some_and(|it| it.at == step.at);
        match Template::read(step.clone(), suite) {
            Ok(template) => all.push(template),
            Err(_) if is_inherited => {}
            Err(mistake) => return Err(blame(mistake)),
        }
    }
    let settings = profile.settings.keys();
    let values = settings.flat_map(|name| profile.explore.values_of(name));
    for value in values.chain(profile.explore.scales()) {
        one_of(std::slice::from_ref(value), &mut Rng::with_seed(0)).map_err(blame)?;
    }
    Ok(all)
}

/// The facts that the model holds. The scribe adds those that it counts itself.
pub(super) fn facts(profile: &Profile, model: &Model, link: &str, rng: &mut Rng) -> Facts {
    let mut facts = Facts::new();
    for (name, setting) in &profile.settings {
        let default = setting.default.as_ref().map(|value| &value[..]);
        let value = model.setting_in_force(name).or(default);
        facts.insert(name.value.clone(), value.map(str::to_owned));
    }
    for (name, level) in &model.controls {
        facts.insert(name.clone(), Some(u8::from(level.0).to_string()));
    }
    let active = model.stored_scales(profile);
    let active: Vec<_> = active.into_iter().map(|(port, _)| port).collect();
    let ports = profile.analog.iter().flat_map(|analog| analog.defaults());
    let inactive = ports.map(|it| it.0).filter(|port| !active.contains(port));
    let inactive = rng.choice(inactive.collect::<Vec<_>>());
    let count = model.channels(profile).map_or(0, |all| all.len());
    let own = profile.links.contains_key(link);
    let own = own.then(|| model.address(link, profile)).flatten();
    let other = own.map(|own| own.wrapping_add(super::draw::between(rng, 1, 255) as u8));
    let known = [
        ("link", Some(link.to_owned())),
        ("ports", (count > 0).then(|| count.to_string())),
        ("port", rng.choice(active).map(|port| port.to_string())),
        ("inactive-port", inactive.map(|port| port.to_string())),
        ("other-unit", other.map(|unit| unit.to_string())),
        ("clients", Some("0".to_owned())),
        ("replies", Some("0".to_owned())),
    ];
    facts.extend(known.map(|(name, value)| (name.to_owned(), value)));
    facts
}

/// Fills each `{name}` in. Says whether all of them have a value.
fn fill(node: &mut Node, facts: &Facts) -> Result<bool, Mistake> {
    let mut is_whole = true;
    sums::scalars(node, &mut |text, at| {
        let mut pieces = text.split('{');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let is_name = |name: &str| {
                name.starts_with(char::is_alphabetic) && name.chars().all(is_name_char)
            };
            match piece.split_once('}').filter(|(name, _)| is_name(name)) {
                Some((name, rest)) => {
                    let value = facts.get(name);
                    let value =
                        value.ok_or_else(|| at.mistake(unknown("name", name, facts.keys())))?;
                    is_whole &= value.is_some();
                    filled += &format!("{}{rest}", value.as_deref().unwrap_or_default());
                }
                None => filled += &format!("{{{piece}"),
            }
        }
        *text = filled;
        Ok(())
    })?;
    Ok(is_whole)
}

impl Template {
    pub fn of(step: Node, basis: Basis) -> Self {
        Self {
            step,
            links: Vec::new(),
            basis,
            broken: None,
        }
    }

    fn read(mut step: Node, suite: &Suite) -> Result<Self, Mistake> {
        let profile = &suite.profile;
        let (links, covers) = (names(step.take("link"))?, names(step.take("covers"))?);
        let kinds = ["send", "monitor", "await"];
        if !kinds.iter().any(|key| step.get(key).is_some()) {
            return step.at.refuse("give a `send`, `monitor` or `await` step");
        }
        if step.get("expect").and_then(Node::text) == Some("ack") {
            let cause = "a walk cannot follow this write, or put its value back; give it a point";
            return step.at.refuse(cause);
        }
        if let Some(key) = ["connection", "repeat"].iter().find_map(|it| step.get(it)) {
            return key.at.refuse("a walk chooses this itself");
        }
        // With `--cases`, the requirements may not be at hand.
        let bases = covers.iter().map(|id| {
            let mut all = suite.requirements.iter();
            all.find(|it| it.id == **id)
                .map_or(Basis::Assumed, |it| it.basis)
        });
        let mut broken = profile.known_deviations.values().map(|it| &it.breaks);
        let template = Self {
            step,
            basis: bases.max().unwrap_or(Basis::Assumed),
            broken: broken
                .find(|id| covers.contains(id))
                .map(|id| id.value.clone()),
            links,
        };
        for link in &template.links {
            profile.link(link)?;
        }
        let usual = profile.links.iter().filter(|link| link.1.when.is_empty());
        let mut links: Vec<_> = usual.map(|link| link.0.as_str()).collect();
        links.retain(|link| template.is_for(link));
        links.extend(profile.links.is_empty().then_some(""));
        links
            .into_iter()
            .try_for_each(|link| template.try_on(link, profile))?;
        Ok(template)
    }

    /// Compiles it alone, in the profile's default state, so that a mistake points into the profile.
    fn try_on(&self, link: &str, profile: &Profile) -> Result<(), Mistake> {
        let mut start = Start::default();
        start.controls.extend(profile.controls.clone());
        let (model, rng) = (Model::new(&start), &mut Rng::with_seed(0));
        let Some(step) = self.step(profile, &facts(profile, &model, link, rng), rng)? else {
            return Ok(());
        };
        let (at, mut case) = (step.at, yaml::parse("{}")?);
        let node = |value| Node { at, value };
        case.put("name", node(Value::Scalar("step".to_owned())));
        if !link.is_empty() {
            case.put("link", node(Value::Scalar(link.to_owned())));
        }
        case.put("steps", node(Value::List(vec![step])));
        compile_alone(case, "", &profile.source, profile).map(drop)
    }

    pub fn is_request(&self) -> bool {
        self.step.get("send").is_some()
    }

    pub fn awaits(&self) -> bool {
        self.step.get("await").is_some()
    }

    pub fn is_for(&self, link: &str) -> bool {
        self.links.is_empty() || self.links.iter().any(|own| **own == link)
    }

    /// The step in this state, unless it does not apply there.
    pub fn step(
        &self,
        profile: &Profile,
        facts: &Facts,
        rng: &mut Rng,
    ) -> Result<Option<Node>, Mistake> {
        let mut step = self.step.clone();
        if !fill(&mut step, facts)? {
            return Ok(None);
        }
        sums::mark(&mut step, &profile.parameters);
        match sums::resolve(&mut step, &profile.parameters) {
            Ok(()) => {}
            Err(Dropped::Mistake(mistake)) => return Err(mistake),
            Err(Dropped::Inapplicable | Dropped::Open(_)) => return Ok(None),
        }
        // A range in an expectation is a limit, not a choice.
        let expect = step.take("expect");
        draw(&mut step, rng)?;
        if let Some(expect) = expect {
            step.put("expect", expect);
        }
        Ok(Some(step))
    }
}

/// A text as a YAML scalar that is safe inside `{ }` and `[ ]`.
pub(super) fn quoted(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || " -+._/".contains(c);
    let is_edge = |c: char| c.is_ascii_alphanumeric();
    let body = text.strip_prefix('-').unwrap_or(text);
    let is_null = text.eq_ignore_ascii_case("null");
    match body.starts_with(is_edge) && text.ends_with(is_edge) && text.chars().all(is_plain) {
        true if !is_null => text.to_owned(),
        _ => serde_json::Value::from(text).to_string(),
    }
}

/// A node as one line of YAML.
pub(super) fn flow(node: &Node) -> String {
    match &node.value {
        Value::Empty => "\"\"".to_owned(),
        Value::Scalar(text) => quoted(text),
        Value::List(items) => {
            let items: Vec<_> = items.iter().map(flow).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Map(entries) => {
            let entry = |(key, value): &(Node, Node)| format!("{}: {}", flow(key), flow(value));
            let entries: Vec<_> = entries.iter().map(entry).collect();
            format!("{{ {} }}", entries.join(", "))
        }
    }
}
