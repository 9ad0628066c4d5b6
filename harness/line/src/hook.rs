//! A command or an HTTP call that gets each verdict, for labels and an MES.

use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use hil_harness::bench::Value;
use hil_harness::source::Mistake;
use hil_harness::system::{self, Family};
use hil_harness::units::Time;
use hil_harness::yaml::{At, Text};
use hil_records::{Note, Record, Store, say};
use hil_report::printable;
use serde::{Deserialize, Serialize};
use tokio::io::AsyncWriteExt;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

/// The version of what a hook gets. Fields may be added within a version.
const FORMAT_VERSION: u32 = 1;
const USUAL_TIMEOUT: Duration = Duration::from_secs(10);

/// One entry of a line's `after-verdict`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Hook {
    command: Option<Vec<Text>>,
    url: Option<At<Value>>,
    token: Option<At<Value>>,
    timeout: Option<Time>,
}

#[derive(Serialize)]
struct Message<'a> {
    format_version: u32,
    #[serde(rename = "virtual")]
    is_virtual: bool,
    certifies: bool,
    #[serde(flatten)]
    record: &'a Record,
    notes: &'a [Note],
}

fn check_url(url: &str) -> Result<(), &'static str> {
    let rest = url.strip_prefix("http://").or(url.strip_prefix("https://"));
    let rest = rest.ok_or("a URL begins with http:// or https://")?;
    let server = rest.split(['/', '?', '#']).next().unwrap_or_default();
    let host = server.rsplit(['@', ']']).next().unwrap_or_default();
    // The client would take the usual port in its place, where another server may be.
    match host.split_once(':') {
        Some((_, port)) if port.parse::<u16>().is_err() => {
            Err("the URL's port must be a number up to 65535")
        }
        _ => Ok(()),
    }
}

impl Hook {
    pub fn check(&self, name: &At<String>) -> Result<(), Mistake> {
        // With no column the error names the line, and does not quote the secret on it.
        let unquoted = |value: &At<Value>, why: &str| {
            let mut at = value.at;
            at.column = u16::MAX;
            at.refuse(why)
        };
        if let Some(token) = self
            .token
            .as_ref()
            .filter(|it| matches!(it.value, Value::Plain(_)))
        {
            return unquoted(
                token,
                "a token is a secret; write `{ env: NAME }` and set that variable",
            );
        }
        match (self.command.as_deref(), &self.url) {
            (Some([word]), None) if word.contains(' ') => name
                .at
                .refuse("a command is a list of words, as in [python3, label.py]"),
            (Some([_, ..]), None) if self.token.is_none() => Ok(()),
            (None, Some(url)) => match &url.value {
                Value::Plain(text) if crate::file::has_password(text) => {
                    unquoted(url, crate::file::PASSWORD)
                }
                Value::Plain(text) => check_url(text).map_err(|cause| url.at.mistake(cause)),
                _ => Ok(()),
            },
            _ => name
                .at
                .refuse("give either a `command`, or a `url` with an optional `token`"),
        }
    }

    /// Its command's program, if that cannot be run from `folder`.
    pub fn missing_program(&self, folder: &Path) -> Option<&str> {
        let program = self.command.as_ref()?.first()?.0.as_str();
        system::locate(program, folder).is_none().then_some(program)
    }

    /// Hands over what the station owes this hook, until something is not taken.
    pub fn deliver(
        &self,
        name: &str,
        station: &str,
        folder: &Path,
        store: &mut Store,
    ) -> Result<()> {
        for owed in store.owed(station, name)? {
            let history = store.unit(&owed.serial)?;
            let record = history
                .record(owed.attempt)
                .context("its attempt is gone")?;
            let message = serde_json::to_vec(&Message {
                format_version: FORMAT_VERSION,
                is_virtual: record.is_virtual(),
                certifies: record.certifies() && !record.is_virtual(),
                record,
                notes: &history.notes,
            })?;
            let limit = self.timeout.map_or(USUAL_TIMEOUT, |time| time.0);
            let sent = match (&self.command, &self.url) {
                (_, Some(url)) => self.post(url, &message, record, limit),
                (words, None) => run(
                    words.as_deref().unwrap_or_default(),
                    &message,
                    folder,
                    limit,
                ),
            };
            let error = sent
                .err()
                .map(|error| format!("{:.300}", printable(&format!("{error:#}"))));
            store.tried(owed.attempt, name, error.as_deref())?;
            if error.is_some() {
                break;
            }
        }
        Ok(())
    }

    fn post(&self, url: &Value, message: &[u8], record: &Record, limit: Duration) -> Result<()> {
        let url = url.get().map_err(anyhow::Error::msg)?;
        check_url(&url).map_err(anyhow::Error::msg)?;
        let roots = url
            .starts_with("https")
            .then(rustls_native_certs::load_native_certs);
        let roots = roots.iter().flat_map(|roots| &roots.certs);
        #[expect(
            deprecated,
            reason = "the provider with post-quantum key exchange takes minutes to build"
        )]
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::from(
                roots.map(|root| Certificate::from_der(root).to_owned()),
            ))
            .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into());
        // A redirect would turn the POST into a GET, whose 200 says nothing.
        let config = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .timeout_global(Some(limit))
            .max_redirects(0)
            .http_status_as_error(false)
            .proxy(None);
        let key = format!("{}-{}", record.id, record.started.as_microsecond());
        let mut request = config
            .build()
            .new_agent()
            .post(&url)
            .content_type("application/json")
            .header("Idempotency-Key", key);
        if let Some(token) = &self.token {
            let token = token.get().map_err(anyhow::Error::msg)?;
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        match request.send(message) {
            Ok(reply) if reply.status().is_success() => Ok(()),
            Ok(reply) => bail!(say("why.hook-status", &[&reply.status()])),
            Err(ureq::Error::Timeout(_)) => bail!(say("why.hook-late", &[&Time(limit)])),
            // That error quotes the URL, which may hold a password.
            Err(ureq::Error::BadUri(_)) => bail!("the URL is not valid"),
            Err(error) => bail!("{error}"),
        }
    }
}

/// Runs a program with the message on its standard input.
fn run(words: &[Text], message: &[u8], folder: &Path, limit: Duration) -> Result<()> {
    let (program, arguments) = words.split_first().context("a command needs a program")?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    runtime.block_on(async {
        let mut command = system::command(&program.0, folder);
        command
            .args(arguments.iter().map(|word| &word.0))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let (mut child, family) = Family::spawn_attached(&mut command)
            .with_context(|| format!("cannot run {}", program.0))?;
        let mut input = child.stdin.take().context("it has no standard input")?;
        // A program need not read it all; its exit status says whether it is content.
        let feed = async move { drop(input.write_all(message).await) };
        let ended = tokio::time::timeout(limit, async {
            tokio::join!(feed, child.wait_with_output()).1
        });
        let output = ended
            .await
            .map_err(|_| anyhow!(say("why.hook-late", &[&Time(limit)])))??;
        family.release();
        let said = String::from_utf8_lossy(&output.stderr);
        let said = said
            .lines()
            .rfind(|line| !line.trim().is_empty())
            .unwrap_or_default();
        ensure!(output.status.success(), "{said} ({})", output.status);
        Ok(())
    })
}
