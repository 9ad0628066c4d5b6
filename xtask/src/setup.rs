//! `cargo xtask setup`: installs what the tests need. What is there already is left alone.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::build::Board;
use crate::shell::{Run, cargo, command, root};
use crate::tool::Tool;
use crate::{cross, debian, node, windows};

const NEXTEST: Tool = Tool {
    name: "nextest",
    version: "0.9.143",
};
const REQUIREMENTS: &str = "xtask/requirements.txt";
const VENV: &str = "target/venv";
/// Each Python environment, the file that pins its packages, and its size in MB.
const VENVS: [(&str, &str, u32); 2] = [
    (VENV, REQUIREMENTS, 200),
    ("target/tools/labgrid", "xtask/labgrid-requirements.txt", 80),
];

/// Each Debian package, with a command that works where it is not needed.
const DEBIAN_PACKAGES: &[(&str, &[&str])] = &[
    ("bsdextrautils", &["hexdump", "--version"]),
    ("chromium", &["chromium", "--version"]),
    ("chromium-driver", &["chromedriver", "--version"]),
    (
        "libmodbus-dev",
        &["sh", "-c", "echo '#include <modbus/modbus.h>' | cc -E -"],
    ),
    ("mbpoll", &["mbpoll", "-V"]),
    ("nodejs", &["node", "--version"]),
    ("npm", &["npm", "--version"]),
    ("nginx", &["sh", "-c", "/usr/sbin/nginx -v || nginx -v"]),
    ("openocd", &["openocd", "--version"]),
    ("openssl", &["openssl", "version"]),
    (
        "postgresql",
        &[
            "sh",
            "-c",
            "ls /usr/lib/postgresql/*/bin/initdb || command -v initdb",
        ],
    ),
    ("qemu-system-arm", &["qemu-system-arm", "--version"]),
    ("python3-venv", &["python3", "-c", "import ensurepip, venv"]),
    (
        "ser2net",
        &["sh", "-c", "/usr/sbin/ser2net -v || ser2net -v"],
    ),
    ("strace", &["strace", "-V"]),
    ("tcpdump", &["tcpdump", "--version"]),
    ("tshark", &["tshark", "--version"]),
    (
        "u-boot-qemu",
        &["test", "-f", "/usr/lib/u-boot/qemu_arm/u-boot.bin"],
    ),
    ("unzip", &["unzip", "-v"]),
    (
        "wine",
        &["sh", "-c", "command -v wine && command -v wineserver"],
    ),
    ("wine64", &["wine", "--version"]),
    (windows::GCC_PACKAGE, &[windows::GCC, "--version"]),
    ("zip", &["zip", "-v"]),
    ("xxd", &["xxd", "-v"]),
];

pub fn run() -> Result<()> {
    compilers()?;
    for (folder, requirements, _) in VENVS {
        venv(folder, requirements)?;
    }
    node::install()
}

/// Says all that is missing, and installs it, except the packages for Python and Node. No build needs those.
pub fn compilers() -> Result<()> {
    let components = missing_components();
    let packages = debian::Plan::new(&missing_packages())?;
    let mut tools = Vec::new();
    // Any version of nextest runs the tests.
    if !cargo("nextest --version").works() {
        tools.push((NEXTEST, 100));
    }

    // Only apt can tell a size beforehand. The others are those of an earlier install.
    let mut lines = packages.lines()?;
    lines.extend(
        components
            .iter()
            .map(|c| format!("{c}: with rustup (about 20 MB)")),
    );
    for (folder, requirements, size) in VENVS {
        if !venv_is_current(folder, requirements) {
            lines.push(format!(
                "the Python packages of {requirements}: into {folder} (about {size} MB)"
            ));
        }
    }
    lines.extend(node::missing());
    let targets = Board::ALL.map(Board::target).into_iter();
    lines.extend(targets.chain([windows::TARGET]).filter_map(cross::missing));
    lines.extend(
        tools
            .iter()
            .map(|(tool, size)| format!("{} (about {size} MB)", tool.line())),
    );
    announce(&lines);

    for component in components {
        command("rustup")
            .args(["component", "add", component])
            .run()
            .with_context(|| format!("{component} is missing"))?;
    }
    packages.apply()?;
    let missing = missing_packages().join(", ");
    ensure!(
        missing.is_empty(),
        "setup cannot make {missing} work without removing a package; install it yourself"
    );
    for board in Board::ALL {
        board.toolchain()?;
    }
    windows::toolchain()?;
    tools.iter().try_for_each(|(tool, _)| tool.install())
}

/// Says what is about to be installed.
pub fn announce(lines: &[String]) {
    if !lines.is_empty() {
        eprintln!("This will install the following, and remove nothing:");
    }
    for line in lines {
        eprintln!("  - {line}");
    }
}

/// The project's own Python, with the words of `args`.
pub fn python(args: &str) -> Command {
    python_in(VENV, args)
}

fn python_in(venv: &str, args: &str) -> Command {
    let mut python = command(root().join(venv).join("bin/python"));
    python.args(args.split_whitespace());
    python
}

fn missing_components() -> Vec<&'static str> {
    [("rustfmt", "fmt --version"), ("clippy", "clippy --version")]
        .into_iter()
        .filter(|(_, probe)| !cargo(probe).works())
        .map(|(component, _)| component)
        .collect()
}

fn missing_packages() -> Vec<&'static str> {
    DEBIAN_PACKAGES
        .iter()
        .filter(|(_, probe)| !command(probe[0]).args(&probe[1..]).works())
        .map(|(package, _)| *package)
        .collect()
}

fn venv_is_current(folder: &str, requirements: &str) -> bool {
    let installed = fs::read(root().join(folder).join("requirements.txt"));
    installed
        .is_ok_and(|installed| fs::read(root().join(requirements)).is_ok_and(|r| r == installed))
        && python_in(folder, "-m pip --version").works()
}

/// Makes `folder` a Python environment with the packages that the file `requirements` pins.
pub fn venv(folder: &str, requirements: &str) -> Result<()> {
    if venv_is_current(folder, requirements) {
        return Ok(());
    }
    let wanted = fs::read(root().join(requirements))
        .with_context(|| format!("cannot read {requirements}"))?;
    // Written last, so that an interrupted install is done again.
    let installed = root().join(folder).join("requirements.txt");
    if !python_in(folder, "-m pip --version").works() {
        command("python3")
            .args(["-m", "venv", "--clear", folder])
            .run()?;
    }
    python_in(
        folder,
        "-m pip install --quiet --disable-pip-version-check --requirement",
    )
    .arg(requirements)
    .run()?;
    fs::write(&installed, wanted).with_context(|| format!("cannot write {}", installed.display()))
}
