//! Flashing with espflash.

use super::{Made, words};
use crate::instrument::{Fault, Flasher, Setup};
use crate::spec::bench::{Bench, Espflash};
use crate::text::yaml::At;

struct Tool {
    keys: Espflash,
    args: Vec<String>,
}

pub(super) fn new(keys: &Espflash, args: Vec<String>, setup: &Setup<'_>) -> Made<dyn Flasher> {
    if keys.link.is_some() == keys.port.is_some() {
        return setup.at().refuse("espflash needs one of `link` and `port`");
    }
    keys.link
        .iter()
        .try_for_each(|link| setup.serial_link(link).map(drop))?;
    let is_remote = |link: &&At<String>| setup.bench.links[*link].is_remote();
    if let Some(link) = keys.link.as_ref().filter(is_remote) {
        let cause = "espflash opens only local ports; flash with a `command`, such as esptool";
        return link.at.refuse(cause);
    }
    let keys = keys.clone();
    Ok(Box::new(Tool { keys, args }))
}

impl Flasher for Tool {
    fn commands(&self, image: &str, bench: &Bench) -> Result<Vec<Vec<String>>, Fault> {
        let port = match &self.keys.link {
            Some(link) => bench.port_of(link)?,
            None => self.keys.port.clone().unwrap_or_default(),
        };
        let mut line = words([
            "espflash",
            "flash",
            "--non-interactive",
            "--skip-update-check",
        ]);
        line.extend(words(["--chip", &self.keys.chip, "--port", &port]));
        line.extend(
            self.keys
                .baud
                .iter()
                .flat_map(|baud| words(["--baud", &baud.to_string()])),
        );
        Ok(vec![[line, self.args.clone(), words([image])].concat()])
    }
}
