//! The moves of a walk that send requests, and the clients that they come from.

use std::convert::Infallible;

use super::scribe::Scribe;
use super::template::{self, Template, flow, quoted};
use crate::plan::{Touches, sums};
use crate::protocol::Fields;
use crate::text::Mistake;
use crate::text::yaml::{Node, Value};

/// How long a server gets to see that a client has left, when its place is needed.
const LEAVING: &str = "wait: 500 ms";

struct Client<'s> {
    link: &'s str,
    name: String,
    /// The index of the line at which it last sent.
    last: usize,
    /// It has sent half a request, and is not used again.
    is_stuck: bool,
}

/// What the device should know of its clients.
#[derive(Default)]
pub(super) struct Traffic<'s> {
    /// The one that has been idle longest is first.
    clients: Vec<Client<'s>>,
    /// How many have left since the last wait.
    leaving: usize,
    named: usize,
    /// How many replies it has sent since it began to serve, if that is known.
    replies: Option<usize>,
}

impl Traffic<'_> {
    pub fn stop(&mut self) {
        self.clients.clear();
        self.leaving = 0;
    }

    pub fn start(&mut self) {
        self.replies = Some(0);
    }

    /// Notes requests that are not counted.
    pub fn lose_count(&mut self) {
        self.replies = None;
    }
}

fn expects(step: &Node, word: &str) -> bool {
    step.get("expect").and_then(Node::text) == Some(word)
}

/// Whether it gets exactly one reply, and nothing more is asked of that.
fn is_plain(step: &Node) -> bool {
    let is_one = |key| !matches!(step.get(key).map(|it| &it.value), Some(Value::List(_)));
    let keys = matches!(&step.value, Value::Map(entries) if entries.len() == 2);
    keys && is_one("send") && is_one("expect") && !expects(step, "silence")
}

impl<'s> Scribe<'s> {
    /// A link on which the device answers, once it has been brought to do so.
    pub fn served_link(&mut self) -> Option<&'s str> {
        self.serve();
        let scope = self.scope;
        let links = scope.links.iter().copied();
        let links = links.filter(|link| self.model.selects(scope.link(link), scope.profile));
        self.rng.choice(links.collect::<Vec<_>>())
    }

    /// The key that puts a step on this link.
    pub fn on(&self, link: &str) -> String {
        match link == self.usual_link {
            true => String::new(),
            false => format!(", link: {}", quoted(link)),
        }
    }

    /// How many named clients a link may have. Points use the connection with no name.
    fn places(&self, link: &str) -> usize {
        let (scope, wire) = (self.scope, &self.scope.bench.links[link]);
        match scope.clients {
            _ if wire.is_serial() || wire.reconnect => 0,
            1 => 0,
            count => count - usize::from(!scope.profile.points.is_empty()),
        }
    }

    /// The steps of these templates that apply here, in the profile's order.
    fn applicable<'t>(
        &mut self,
        templates: impl Iterator<Item = &'t Template>,
        link: &str,
    ) -> Result<Vec<Node>, Mistake> {
        let profile = self.scope.profile;
        let mut facts = template::facts(profile, &self.model, link, &mut self.rng);
        let is_counted = !profile.links.contains_key(link)
            || self.places(link) == self.scope.clients
            || self.scope.bench.links[link].is_serial();
        let clients = is_counted.then_some(self.traffic.clients.len());
        for (name, count) in [("clients", clients), ("replies", self.traffic.replies)] {
            let pattern = count.map_or(r"\d+".to_owned(), |count| count.to_string());
            facts.insert(name.to_owned(), Some(pattern));
        }
        let steps = templates.filter(|template| template.is_for(link));
        let steps = steps.map(|template| template.step(profile, &facts, &mut self.rng.fork()));
        steps.filter_map(Result::transpose).collect()
    }

    fn requests(&mut self, link: &str) -> Result<Vec<Node>, Mistake> {
        let (scope, usual) = (self.scope, self.scope.usual_read(link));
        let own = scope.templates.iter().filter(|it| it.is_request());
        let mut steps = self.applicable(own.chain(&usual), link)?;
        // A manual need not give the conversions.
        let channels = self.model.channels(scope.profile).unwrap_or_default();
        for step in steps
            .iter_mut()
            .filter(|_| !scope.assumes() && !channels.is_empty())
        {
            let Ok(()) = sums::scalars(step, &mut |text, _| {
                *text = std::mem::take(text).replace("readings", "related");
                Ok::<_, Infallible>(())
            });
        }
        Ok(steps)
    }

    /// The read that shows the most: the usual one, unless the profile says what that must give.
    fn reading(&mut self, link: &str) -> Result<Option<Node>, Mistake> {
        let steps = self.requests(link)?;
        let is_usual = |step: &&Node| step.get("send").and_then(Node::text) == Some("read");
        let usual = steps.iter().find(is_usual);
        Ok(usual.or(steps.iter().find(|it| is_plain(it))).cloned())
    }

    /// Writes a request step. `client` is an index, which then means the one that spoke last.
    fn send(&mut self, link: &'s str, client: Option<usize>, step: &Node) {
        let mut keys = self.on(link);
        let listens = step.get("send").is_none();
        if let Some(index) = client {
            keys += &format!(", connection: {}", self.traffic.clients[index].name);
            if !listens {
                let mut client = self.traffic.clients.remove(index);
                client.last = self.lines.len();
                self.traffic.clients.push(client);
            }
        }
        let text = flow(step);
        self.step(format!("{}{keys} }}", &text[..text.len() - " }".len()]));
        let replies = match step.get("expect").map(|it| &it.value) {
            _ if expects(step, "later") => Some(0),
            // The harness may add probes of its own there.
            _ if client.is_none() && !self.scope.bench.links[link].is_serial() => None,
            _ if client.is_none() && expects(step, "silence") => None,
            Some(Value::List(each)) => Some(each.len()),
            Some(Value::Map(_)) if text.contains("one-of") || text.contains("any-order") => None,
            // A silence is followed by a probe.
            _ => Some(1),
        };
        self.traffic.replies = self.traffic.replies.zip(replies).map(|(a, b)| a + b);
    }

    /// The indices of a link's clients that can be used.
    fn usable(&self, link: &str) -> Vec<usize> {
        let clients = self.traffic.clients.iter().enumerate();
        let clients = clients.filter(|(_, it)| it.link == link && !it.is_stuck);
        clients.map(|(index, _)| index).collect()
    }

    /// Sends a request from a new client, if the link can have one more.
    fn send_anew(&mut self, link: &'s str, step: &Node) -> bool {
        let (places, open) = (self.places(link), self.traffic.clients.len());
        if places == 0 || (open >= places && !self.scope.evicts()) {
            return false;
        }
        if self.traffic.leaving > 0 && open + self.traffic.leaving >= places {
            self.step(LEAVING);
            self.traffic.leaving = 0;
        }
        let (round, letter) = (self.traffic.named / 26, self.traffic.named % 26);
        let name = char::from(b'a' + letter as u8)
            .to_string()
            .repeat(round + 1);
        self.traffic.named += 1;
        self.traffic.clients.push(Client {
            link,
            name,
            last: 0,
            is_stuck: false,
        });
        self.send(link, Some(open), step);
        if open >= places {
            let gone = self.traffic.clients.remove(0);
            self.lines[gone.last].stands_apart = true;
            let (name, on) = (gone.name, self.on(gone.link));
            self.step(format!("{{ expect: closed{on}, connection: {name} }}"));
        }
        true
    }

    /// Sends a request from the given one of the link's clients, or else in whatever way is left.
    fn send_from(&mut self, link: &'s str, client: Option<usize>, step: &Node) {
        match client {
            Some(_) => self.send(link, client, step),
            None if self.send_anew(link, step) => {}
            None => self.send(link, None, step),
        }
    }

    pub fn request(&mut self) -> Result<(), Mistake> {
        let Some(link) = self.served_link() else {
            return Ok(());
        };
        let steps = self.requests(link)?;
        if let Some(step) = self.rng.choice(&steps) {
            let client = self.rng.choice(self.usable(link));
            self.send_from(link, client, step);
        }
        Ok(())
    }

    /// Reads all that a running device shows, from the client that spoke last.
    pub fn look(&mut self) -> Result<(), Mistake> {
        let Some(link) = self.served_link() else {
            return Ok(());
        };
        let has_points = !self.scope.profile.points.is_empty();
        if has_points {
            self.read_points(link);
        }
        if let Some(step) = self.reading(link)?.filter(|_| !has_points) {
            self.send_from(link, self.usable(link).pop(), &step);
        }
        Ok(())
    }

    /// One of the profile's `monitor` and `await` steps.
    pub fn other_step(&mut self) -> Result<(), Mistake> {
        let scope = self.scope;
        let others = scope.templates.iter().filter(|it| !it.is_request());
        let template = self.rng.choice(others.collect::<Vec<_>>());
        let link = match template.is_some_and(Template::awaits) {
            true => self.served_link().unwrap_or_default(),
            false => self.usual_link,
        };
        for step in self.applicable(template.into_iter(), link)? {
            self.step(flow(&step));
            if let Some((text, dialect)) = step.get("monitor").zip(scope.dialect) {
                let is_taken = step.get("expect").is_none() || expects(&step, "ok");
                let (text, device) = (text.text().unwrap_or_default(), (scope.profile, dialect));
                self.model
                    .command(text, is_taken, device, &mut Touches::default());
                self.enter_setup();
            }
        }
        Ok(())
    }

    pub fn unserved(&mut self) {
        let scope = self.scope;
        let Some(link) = self.rng.choice(&scope.links).copied() else {
            return;
        };
        if scope.usual_read(link).is_none() {
            return;
        }
        let step = format!("{{ send: read, expect: silence{}", self.on(link));
        // The pause before and after keeps the probe's connection apart from the walk's clients.
        self.pause();
        let is_selected = |it: &Self| it.model.selects(scope.link(link), scope.profile);
        if is_selected(self) || self.served_link().is_none() || is_selected(self) {
            self.pause();
            if self.in_setup && scope.dialect.is_some_and(|it| !it.apply_resumes) {
                self.step(step + ", paused: true }");
            }
        } else {
            self.step(step + " }");
            self.pause();
        }
    }

    pub fn arrive(&mut self) -> Result<(), Mistake> {
        if let Some(link) = self.served_link()
            && let Some(step) = self.reading(link)?
        {
            self.send_anew(link, &step);
        }
        Ok(())
    }

    fn hang_up(&mut self, index: usize) {
        let client = self.traffic.clients.remove(index);
        let (name, on) = (client.name, self.on(client.link));
        self.step(format!("{{ disconnect: {name}{on} }}"));
        self.traffic.leaving += 1;
    }

    pub fn leave(&mut self) {
        if let Some(index) = self.rng.choice(0..self.traffic.clients.len()) {
            self.hang_up(index);
        }
    }

    pub fn abandon(&mut self) {
        let Some(index) = self.rng.choice(0..self.traffic.clients.len()) else {
            return;
        };
        let (name, is_stuck) = {
            let client = &self.traffic.clients[index];
            (client.link, client.is_stuck)
        };
        let link = self.scope.link(name);
        let request = link.build(link.probe.at, &Fields::new(), link.usual_ports);
        let request = request.unwrap_or_else(|_| link.plain_probe());
        if is_stuck || request.len() < 2 {
            return;
        }
        let half = hex::encode_upper(&request[..self.rng.usize(1..request.len())]);
        let step = format!("{{ send: \"{half}\", expect: later }}");
        let step = crate::text::yaml::parse(&step).expect("hex in quotes is YAML");
        self.send(name, Some(index), &step);
        let last = self.traffic.clients.len() - 1;
        self.traffic.clients[last].is_stuck = true;
        // The device may hear it after a later request of another client.
        self.lines[self.traffic.clients[last].last].stands_apart = true;
        if !self.scope.evicts() || self.rng.bool() {
            self.hang_up(last);
        }
    }

    pub fn overlap(&mut self) -> Result<(), Mistake> {
        let Some(link) = self.served_link() else {
            return Ok(());
        };
        let (mut steps, mut clients) = (self.requests(link)?, self.usable(link));
        steps.retain(is_plain);
        self.rng.shuffle(&mut clients);
        let pair = self.rng.choice(&steps).zip(self.rng.choice(&steps));
        let (Some((first, second)), &[a, b, ..]) = (pair, &clients[..]) else {
            return Ok(());
        };
        let (mut sent, mut heard) = (first.clone(), first.clone());
        heard.take("send");
        let mut later = sent.take("expect").expect("a plain step has it");
        later.value = Value::Scalar("later".to_owned());
        sent.put("expect", later);
        self.send(link, Some(a), &sent);
        self.send(link, Some(b - usize::from(b > a)), second);
        let index = self.traffic.clients.len() - 2;
        self.send(link, Some(index), &heard);
        // Either may have been heard first, until the second speaks again.
        self.send(link, Some(index + 1), second);
        let last = self.lines.len() - 2;
        self.traffic.clients[index].last = last;
        Ok(())
    }
}
