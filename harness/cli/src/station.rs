//! `hil station`: the operator's page.

use std::net::SocketAddr;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result};
use hil_records::Store;
use hil_station::{Line, Options, Server, TOKEN_VARIABLE};

use crate::line::LineArgs;

/// Serve the operator's page of an end-of-line station
#[derive(clap::Args)]
pub struct Args {
    /// The address to listen on. Port 0 chooses a free port. Any address except loopback needs HIL_STATION_TOKEN
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:8470")]
    listen: SocketAddr,
    /// The operator's name, which can be changed on the page [default: nobody; Demo on a virtual bench]
    #[arg(long, value_name = "NAME")]
    operator: Option<String>,
    #[command(flatten)]
    line: LineArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let line = Arc::new(args.line.load()?);
    let demo = line.info().is_virtual.then(|| "Demo".to_owned());
    let token = std::env::var_os(TOKEN_VARIABLE).filter(|token| !token.is_empty());
    let options = Options {
        listen: args.listen,
        token: token.map(|token| token.to_string_lossy().into_owned()),
        operator: args.operator.clone().or(demo).unwrap_or_default(),
    };
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let server = runtime.block_on(Server::bind(line.clone(), options))?;
    // Better to learn now than from the first unit.
    Store::open(&line.info().database).context("the station cannot keep records")?;
    if let Err(error) = line.check_disk() {
        eprintln!("warning: {error}");
    }
    let served = runtime.block_on(serve(server));
    // A page that is still reading the records is not worth waiting for.
    runtime.shutdown_background();
    served
}

async fn serve(server: Server) -> Result<ExitCode> {
    let stop = crate::run::interrupt()?;
    crate::print(&format!("http://{}/\n", server.address()))?;
    server.run(stop).await;
    Ok(ExitCode::SUCCESS)
}
