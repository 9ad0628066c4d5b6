//! The options that settle what a table leaves open.

use super::words::{self, Table};

/// What a table may leave open.
#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "How to read the register table")]
pub struct Hints {
    /// Whether the table counts addresses from 0 or from 1
    #[arg(long, requires = "map", value_name = "0|1", value_parser = clap::value_parser!(u8).range(0..=1))]
    pub base: Option<u8>,
    /// Send addresses such as 40001 exactly as they are written
    #[arg(long, requires = "map")]
    pub literal: bool,
    /// The Modbus table for rows that do not name one
    #[arg(long, requires = "map")]
    pub table: Option<Table>,
    /// The byte order of a 32-bit value on the wire. A is the most significant byte
    #[arg(long, requires = "map", ignore_case = true, value_parser = ["ABCD", "CDAB", "BADC", "DCBA"])]
    pub order: Option<String>,
    /// Divide the register by the scale column, instead of multiplying
    #[arg(long, requires = "map")]
    pub divide: bool,
    /// The ranges are raw register values, before scaling
    #[arg(long, requires = "map")]
    pub raw_ranges: bool,
    /// The file's encoding, such as cp949
    #[arg(long, requires = "map", value_name = "NAME")]
    pub encoding: Option<String>,
}

impl Hints {
    pub fn order(&self) -> Option<&'static str> {
        words::order(self.order.as_ref()?)
    }
}
