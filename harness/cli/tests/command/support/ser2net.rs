//! The real ser2net on loopback, in front of a pty.

use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::certificates::free_port;
use super::{BENCH, Project, eventually};

/// Where setup puts the tools that it does not install in the system.
pub const TOOLS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/tools");

/// A process that ends with the test.
pub struct Daemon(pub Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Ser2net {
    pub address: SocketAddr,
    _process: Daemon,
    _folder: TempDir,
}

/// The unpacked ser2net, which must be told where its plug-ins are; or else the system's.
fn command() -> Command {
    let inside = |folder: &Path| Some(folder.read_dir().ok()?.next()?.ok()?.path());
    let system = inside(&Path::new(TOOLS).join("debian/ser2net/usr/libexec"));
    let Some(plugins) = system.and_then(|system| inside(&system.join("gensio"))) else {
        let installed = Path::new("/usr/sbin/ser2net").exists();
        return Command::new(if installed {
            "/usr/sbin/ser2net"
        } else {
            "ser2net"
        });
    };
    let mut command = Command::new(format!("{TOOLS}/bin/ser2net"));
    command.env("GENSIO_LIBRARY_PATH", plugins);
    command
}

impl Ser2net {
    pub fn start(pty: &str) -> Self {
        let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
        let config = folder.path().join("s.yaml");
        // Its rate is none that a bench has, so `hil` must set it.
        let text = format!(
            "connection: &port\n  accepter: telnet(rfc2217),tcp,127.0.0.1,{port}\n  \
             connector: serialdev(nouucplock),{pty},4800n81,local\n"
        );
        std::fs::write(&config, text).unwrap();
        let mut command = command();
        command.args(["-n", "-c"]).arg(config);
        let process = command.stderr(Stdio::null()).spawn();
        let mut process = Daemon(process.expect("ser2net is missing: run `cargo xtask setup`"));
        let address = SocketAddr::from(([127, 0, 0, 1], port));
        // A trial connection would open the pty, and a trial listener could take the port.
        let listening = format!("0100007F:{port:04X} 00000000:0000 0A");
        eventually("ser2net listens", || {
            assert!(process.0.try_wait().unwrap().is_none(), "ser2net has ended");
            let sockets = std::fs::read_to_string("/proc/net/tcp").unwrap();
            sockets.contains(&listening)
        });
        Self {
            address,
            _process: process,
            _folder: folder,
        }
    }

    pub fn url(&self) -> String {
        format!("rfc2217://{}", self.address)
    }

    /// Serves a pty that the project's bench file names, and names the server in its place.
    pub fn before(pty: &str, project: &Project) -> Self {
        let server = Self::start(pty);
        project.edit(BENCH, &format!("{pty}\n"), &format!("{}\n", server.url()));
        server
    }
}
