//! `hil decode`: pasted text in, annotated frames out.

mod explain;

use std::io::Read;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use hil_harness::protocol::{Protocol, Side};
use hil_harness::source::MAX_FILE_BYTES;

/// Show the fields of protocol frames. Exits 1 if a frame breaks its protocol's rules
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The frame, such as "11 03 00 6B 00 03 76 87", or lines of a log or a dump [default: standard input]
    hex: Vec<String>,
    /// The protocol [default: detected from the frame]
    #[arg(long, value_parser = PossibleValuesParser::new(Protocol::all().into_iter().map(|p| p.name())))]
    protocol: Option<String>,
    /// Decode the frame as a request
    #[arg(long, conflicts_with = "reply")]
    request: bool,
    /// Decode the frame as a reply
    #[arg(long)]
    reply: bool,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let side = match (args.request, args.reply) {
        (true, _) => Some(Side::Request),
        (_, true) => Some(Side::Reply),
        _ => None,
    };
    let (text, is_flawed) = explain::explain(&input(args)?, args.protocol.as_deref(), side)?;
    crate::print(&text)?;
    Ok(ExitCode::from(u8::from(is_flawed)))
}

fn input(args: &Args) -> Result<String> {
    let text = args.hex.join(" ");
    if !text.is_empty() && text != "-" {
        return Ok(text);
    }
    let mut bytes = Vec::new();
    let mut input = std::io::stdin().take(MAX_FILE_BYTES + 1);
    input
        .read_to_end(&mut bytes)
        .context("cannot read standard input")?;
    ensure!(
        input.limit() > 0,
        "the input is longer than the limit of {MAX_FILE_BYTES} bytes"
    );
    // A log's words may be in any encoding. Its bytes are in ASCII.
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
