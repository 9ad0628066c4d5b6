//! Reads what `labgrid-client` prints.

use crate::spec::bench::WireSpec;
use crate::text::unknown;
use crate::text::yaml::{self, Node, Value};

/// The value of the first `key: value` line.
pub(super) fn field<'t>(text: &'t str, key: &str) -> Option<&'t str> {
    let mut lines = text.lines().map(str::trim);
    lines.find_map(|line| line.strip_prefix(key)?.strip_prefix(": "))
}

/// From `--verbose places`: who has each of the places that fit every filter.
pub(super) fn holders(listing: &str, filters: &[String]) -> Vec<String> {
    let listing = format!("\n{listing}");
    let holder = |place: &str| {
        let name = place.lines().next()?.strip_suffix("':")?;
        let tags = field(place, "tags").unwrap_or_default().split(", ");
        let own = format!("name={name}");
        let has = |filter: &String| *filter == own || tags.clone().any(|tag| tag == filter);
        let user = field(place, "acquired").filter(|user| *user != "None");
        let user = user.unwrap_or("another reservation");
        filters.iter().all(has).then(|| format!("{user} ({name})"))
    };
    listing
        .split("\nPlace '")
        .skip(1)
        .filter_map(holder)
        .collect()
}

/// An acquired place, as `env` describes it.
pub(super) struct Resources {
    pub place: String,
    /// Each one's name, class and parameters.
    all: Vec<(String, String, Node)>,
}

fn first_entry(node: &Node) -> Option<(String, &Node)> {
    let Value::Map(entries) = &node.value else {
        return None;
    };
    let (key, value) = entries.first()?;
    Some((key.text()?.to_owned(), value))
}

impl Resources {
    pub fn read(text: &str) -> Option<Self> {
        let root = yaml::parse(text).ok()?;
        let (place, target) = first_entry(root.get("targets")?)?;
        let Value::List(resources) = &target.get("resources")?.value else {
            return None;
        };
        let all = resources
            .iter()
            .filter_map(first_entry)
            .map(|(class, keys)| {
                let name = keys.get("name").and_then(Node::text).unwrap_or(&class);
                (name.to_owned(), class, keys.clone())
            });
        let all = all.collect();
        Some(Self { place, all })
    }

    pub fn require(&self, name: &str) -> Result<(), String> {
        let names = self.all.iter().map(|resource| resource.0.as_str());
        match names.clone().any(|known| known == name) {
            true => Ok(()),
            false => Err(unknown("resource", name, names)),
        }
    }

    /// Puts where a wire's resource is in place of its name.
    pub fn connect(&self, wire: &mut WireSpec) -> Result<(), String> {
        let Some(name) = wire.resource() else {
            return Ok(());
        };
        self.require(name)?;
        // Resources of different classes may share a name.
        let mut named = self.all.iter().filter(|resource| resource.0 == name);
        let found = named.find_map(|(_, class, keys)| {
            let text = |key| keys.get(key).and_then(Node::text);
            let is_raw = text("protocol") == Some("raw");
            let host = match (class.as_str(), wire.is_serial()) {
                ("NetworkSerialPort", is_serial) if is_serial != is_raw => text("host"),
                ("NetworkService", false) => text("address"),
                _ => return None,
            };
            Some(host.zip(text("port").and_then(|port| port.parse::<u16>().ok())))
        });
        let (host, port) = match (found, wire.is_serial()) {
            (Some(Some(found)), _) => found,
            (Some(None), _) => return Err(format!("`{name}` has no port; it may be unplugged")),
            (None, true) => return Err(format!("`{name}` is not a serial port with RFC 2217")),
            (None, false) => {
                return Err(format!(
                    "`{name}` is neither a NetworkService nor a raw serial port"
                ));
            }
        };
        let found = match host.parse::<std::net::Ipv6Addr>() {
            Ok(_) => format!("[{host}]:{port}"),
            Err(_) => format!("{host}:{port}"),
        };
        match &mut wire.address {
            Some(address) => address.value = found,
            None => wire.port = Some(format!("rfc2217://{found}")),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    const ENV: &str = "
targets:
  desk:
    resources:
    - NetworkPowerPort: { name: main, model: rest }
    - NetworkSerialPort: { name: main, host: '::1', port: 4001 }
    - NetworkSerialPort: { host: 127.0.0.1, port: 4002, protocol: raw }
    - NetworkSerialPort: { name: gone, host: 127.0.0.1, port: null }
    - NetworkService: { name: net, address: 127.0.0.1, port: 502 }";

    #[rstest]
    #[case("port: labgrid://main\nbaud: 300", "rfc2217://[::1]:4001 at 300 baud")]
    #[case("port: /dev/ttyS0\nbaud: 300", "/dev/ttyS0 at 300 baud")]
    #[case("address: labgrid://net", "127.0.0.1:502")]
    #[case("address: labgrid://NetworkSerialPort", "127.0.0.1:4002")]
    #[case("port: labgrid://NetworkSerialPort", "not a serial port with RFC 2217")]
    #[case("address: labgrid://main", "neither a NetworkService nor a raw")]
    #[case("port: labgrid://gone", "it may be unplugged")]
    #[case("port: labgrid://mian", "`main`")]
    fn a_wire_gets_its_resources_address(#[case] wire: &str, #[case] wanted: &str) {
        let mut wire: WireSpec = yaml::parse(wire).unwrap().read().unwrap();
        let connected = Resources::read(ENV).unwrap().connect(&mut wire);
        let found = connected.map_or_else(|cause| cause, |()| wire.describe());
        assert!(found.contains(wanted), "{found}");
    }
}
