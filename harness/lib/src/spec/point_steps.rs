//! The steps that read and write points, as they are written.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::units::{Regex, Time};
use crate::text::yaml::{At, Text};

/// Reads a point.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
pub(crate) struct Read {
    /// Reads the point of this name.
    pub read: At<String>,
    /// Its limits, or its text.
    pub expect: Option<At<PointExpect>>,
    /// Keeps the value, for later steps to use as `{name}`.
    pub save: Option<At<String>>,
    /// The point gets this value back after the case, if anything has changed it.
    #[serde(rename = "put-back")]
    pub put_back: Option<At<bool>>,
    /// Another link than the case's.
    pub link: Option<At<String>>,
    /// The longest response time.
    pub within: Option<Time>,
}

/// Writes points.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
pub(crate) struct Write {
    /// Writes these points, in this order. Their old values are put back after the case.
    pub write: At<IndexMap<At<String>, At<Text>>>,
    /// `ack`, which is the default, `refused`, or an exception.
    pub expect: Option<At<PointExpect>>,
    /// Another link than the case's.
    pub link: Option<At<String>>,
    /// The longest response time.
    pub within: Option<Time>,
}

/// What a point should hold, or how a request for it should end.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(rename = "$Shape", deny_unknown_fields)]
#[schemars(untagged, rename = "PointExpect")]
pub(crate) enum PointExpect {
    /// Limits such as `229..231`, `230 V ± 0.5 %` or `> {before}`; a text; or one of: any, valid, readings, ack, refused.
    #[serde(rename = "scalar")]
    Word(Text),
    /// One of these keys.
    #[serde(rename = "map")]
    Described {
        /// The exception code.
        exception: Option<u16>,
        /// Text that the point's text holds.
        contains: Option<Text>,
        /// A pattern that the point's text matches.
        matches: Option<Regex>,
    },
}
