//! Reads the analog ports, for those who use the unit as a meter.

use std::time::Duration;

use super::Device;
use crate::link::stop::Stop;
use crate::plan::Route;
use crate::protocol::{Fields, Role, Side};
use crate::spec::profile::LinkProfile;
use crate::text::bytes::abridged;

/// The signed registers of a reply, unless it has a flaw.
pub(crate) fn registers(link: &LinkProfile, reply: &[u8]) -> Option<Vec<i16>> {
    let codec = link.protocol.codec();
    let parts = codec.parts(reply, Side::Reply, link.order());
    let registers = parts.iter().filter(|p| matches!(p.role, Role::Register(_)));
    let counts = registers.filter_map(|part| Some(part.number? as u16 as i16));
    let is_sound = parts.iter().all(|part| part.flaw.is_none());
    is_sound.then(|| counts.collect())
}

impl Device<'_> {
    /// Lets the device run, and reads this many active ports with the link's usual request.
    pub async fn read_ports(&mut self, name: &str, ports: usize) -> Result<Vec<i16>, Stop> {
        self.resume().await?;
        let profile = self.wires.link(name).profile;
        let request = profile.build(profile.probe.at, &Fields::new(), Some(ports));
        let request = request.map_err(|_| {
            Stop::bench(format!(
                "{name}: the profile's `request` is not a whole read"
            ))
        })?;
        self.wires.link(name).aim(Some(&request), None);
        let route = Route {
            link: name.to_owned(),
            connection: String::new(),
        };
        self.wires.await_service(&route).await?;
        self.settle(true).await;
        let link = self.wires.link(name);
        link.aim(None, None);
        link.make_ready("", true).await?;
        link.send("", &request, (&[], Duration::ZERO), None).await?;
        let reply = link.receive("", None, link.spec.timeout()).await?.bytes;
        let counts = registers(profile, &reply).filter(|counts| counts.len() == ports);
        counts.ok_or_else(|| {
            let text = format!("{name}: a read of the ports got no valid reply");
            Stop::device(text).with("received", abridged(&reply))
        })
    }
}
