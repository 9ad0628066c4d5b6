//! Installing Debian's packages. None is ever removed.

mod change;
mod unpack;

use std::io;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{Run, command};
use change::Change;

/// Once installed, these would serve the whole network from each boot on.
const SERVERS: [&str; 2] = ["nginx", "ser2net"];

/// How some packages get onto this machine.
#[derive(Default)]
pub struct Plan {
    /// Those that apt can add to the system.
    system: Option<Change>,
    /// Those for which apt would remove something, or start a server.
    unpacked: Vec<Change>,
}

impl Plan {
    /// Asks apt what `packages` need. This only updates its lists, through `sudo` unless this is root.
    pub fn new(packages: &[&str]) -> Result<Self> {
        if packages.is_empty() {
            return Ok(Self::default());
        }
        let names = packages.join(", ");
        ensure!(
            command("apt-get").arg("--version").works(),
            "this needs what Debian calls {names}, and this system has no apt-get: \
             install the same with its own package manager, then run this again"
        );
        let plan = || {
            apt_get()?.arg("update").run()?;
            Self::divide(packages, Change::simulate)
        };
        plan().with_context(|| format!("cannot install {names}"))
    }

    fn divide(packages: &[&str], simulate: impl Fn(&[&str]) -> Result<Change>) -> Result<Self> {
        let mut plan = Self::default();
        let mut harmless = Vec::new();
        for &package in packages {
            // With the earlier ones, since two packages may be harmless only apart.
            let change = simulate(&[&harmless[..], &[package]].concat())?;
            if change.removed.is_empty() && !SERVERS.contains(&package) {
                harmless.push(package);
                plan.system = Some(change);
            } else {
                let removed = change.removed;
                let alone = simulate(&[package])?;
                plan.unpacked.push(Change { removed, ..alone });
            }
        }
        Ok(plan)
    }

    /// What will be installed, where, and how large it is.
    pub fn lines(&self) -> Result<Vec<String>> {
        let mut lines = Vec::new();
        if let Some(change) = &self.system {
            let (names, size) = (change.wanted.join(", "), change.size()?);
            lines.push(format!("{names}: into the system, with apt ({size})"));
        }
        for change in &self.unpacked {
            let (names, size) = (change.wanted.join(", "), change.size()?);
            let harm = match &change.removed[..] {
                [] => "start it as a service".to_owned(),
                removed => format!("remove {}", removed.join(", ")),
            };
            lines.push(format!(
                "{names}: unpacked into target/tools, because apt would {harm} ({size})"
            ));
        }
        Ok(lines)
    }

    pub fn apply(&self) -> Result<()> {
        if let Some(change) = &self.system {
            apt_get()?
                .args(["install", "--yes", "--no-remove", "--no-install-recommends"])
                .args(&change.wanted)
                .run()?;
        }
        self.unpacked.iter().try_for_each(unpack::unpack)
    }
}

/// Installs `packages`, which work only in their own places in the system.
pub fn install(packages: &[&str]) -> Result<()> {
    let plan = Plan::new(packages)?;
    if let Some(change) = plan.unpacked.first() {
        let (names, removed) = (change.wanted.join(", "), change.removed.join(", "));
        anyhow::bail!("apt would remove {removed} to install {names}, so nothing was installed");
    }
    crate::setup::announce(&plan.lines()?);
    plan.apply()
}

/// Whether `package` is installed. On a system without dpkg, none is.
pub fn is_installed(package: &str) -> bool {
    command("dpkg-query")
        .args(["--show", "--showformat=${db:Status-Status}", package])
        .read()
        .is_ok_and(|status| status == "installed")
}

fn apt_get() -> Result<Command> {
    let is_root = command("id").arg("-u").read()?.trim() == "0";
    let mut apt_get = command(if is_root { "env" } else { "sudo" });
    apt_get
        .args(["DEBIAN_FRONTEND=noninteractive", "apt-get"])
        .stdout(io::stderr());
    Ok(apt_get)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_package_that_would_cost_another_is_unpacked_and_the_rest_installed() {
        let apt = |wanted: &[&str]| {
            let mut said = String::new();
            if wanted.contains(&"qemu") {
                said += "Remv qemu-utils [1:10.0.2]\n";
            }
            if wanted.contains(&"left") && wanted.contains(&"right") {
                said += "Remv middle [1]\n";
            }
            for name in wanted {
                said += &format!("Inst {name} (1 Debian:12/stable [amd64])\n");
            }
            Ok(Change::parse(wanted, &said))
        };
        let plan = Plan::divide(&["left", "qemu", "right", "strace"], apt).unwrap();
        assert_eq!(plan.system.unwrap().wanted, ["left", "strace"]);
        let unpacked = plan.unpacked.iter();
        let unpacked: Vec<_> = unpacked.map(|c| (&*c.added[0], &*c.removed[0])).collect();
        assert_eq!(unpacked, [("qemu=1", "qemu-utils"), ("right=1", "middle")]);
    }
}
