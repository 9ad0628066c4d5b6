//! The operator's page, and the two calls that it makes.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use hil_records::{Language, say};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::station::{Refusal, Station};
use crate::{Decision, language, state};

const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
const TEXTS: &str = "/texts.js";
const FILES: [(&str, &str, &str); 9] = [
    ("/station.css", CSS, include_str!("../page/station.css")),
    ("/station.js", SCRIPT, include_str!("../page/station.js")),
    ("/scanner.js", SCRIPT, include_str!("../page/scanner.js")),
    ("/slot.js", SCRIPT, include_str!("../page/slot.js")),
    ("/shared.js", SCRIPT, include_str!("../page/shared.js")),
    ("/release.js", SCRIPT, include_str!("../page/release.js")),
    (
        "/icon.svg",
        "image/svg+xml",
        include_str!("../page/icon.svg"),
    ),
    ("/records.css", CSS, hil_records::html::CSS),
    ("/toolbar.css", CSS, include_str!("../page/toolbar.css")),
];

/// The keys of the state whose values are sentences.
const SENTENCES: [&str; 6] = ["refusal", "message", "doing", "text", "hold", "warnings"];

#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case", deny_unknown_fields)]
enum Action {
    Scan {
        /// With none, only a unit that is still in a slot is tested.
        slot: Option<usize>,
        serial: String,
    },
    Choose {
        slot: usize,
    },
    Clear {
        slot: usize,
    },
    Operator {
        name: String,
    },
    Answer {
        prompt: u64,
        done: bool,
    },
    Abort {
        test: u64,
    },
    Dead {
        attempt: i64,
    },
    Resume {
        slot: usize,
    },
    Release {
        serial: String,
        name: String,
        note: String,
    },
}

#[derive(Serialize)]
struct View<'a> {
    station: &'a str,
    device: &'a str,
    slot_names: &'a [String],
    serial_example: &'a str,
    is_virtual: bool,
    refusal: Option<Refusal>,
    #[serde(flatten)]
    state: &'a state::State,
}

/// Whether this is a file that is the same on every station, and so tells nothing of this one.
pub fn is_public(path: &str) -> bool {
    path == TEXTS || FILES.iter().any(|file| file.0 == path)
}

pub fn routes() -> Router<Arc<Station>> {
    let calls = Router::new()
        .route("/", get(page))
        .route(TEXTS, get(texts))
        .route("/api/state", get(state))
        .route("/api/action", post(act));
    FILES.into_iter().fold(calls, |routes, (path, kind, text)| {
        routes.route(path, get(([(header::CONTENT_TYPE, kind)], text)))
    })
}

async fn page(Extension(language): Extension<Language>) -> Html<String> {
    Html(language::fill(
        language,
        include_str!("../page/station.html"),
    ))
}

async fn texts(Extension(language): Extension<Language>) -> impl IntoResponse {
    let texts: BTreeMap<_, _> = language.entries().iter().copied().collect();
    (
        [(header::CONTENT_TYPE, SCRIPT)],
        format!("export default {};", json!(texts)),
    )
}

async fn state(
    State(station): State<Arc<Station>>,
    Extension(language): Extension<Language>,
) -> Response {
    view(&station, None, language)
}

/// `Json` refuses every type of body that another site's form could send.
async fn act(
    State(station): State<Arc<Station>>,
    Extension(language): Extension<Language>,
    Json(action): Json<Action>,
) -> Response {
    let result = match action {
        Action::Scan { slot, serial } => station.scan(slot, &serial),
        Action::Choose { slot } => station.choose(slot),
        Action::Clear { slot } => station.clear(slot),
        // A label that lands in the name's field is a scan that started nothing.
        Action::Operator { name } if station.line.check_serial(&name).is_ok() => {
            Err(station.refuse(&say("why.label-as-name", &[])))
        }
        Action::Operator { name } => station.set_operator(&name),
        Action::Answer { prompt, done } => station.answer(prompt, done),
        Action::Abort { test } => station.abort(test),
        Action::Dead { attempt } => station.decide(Decision::Dead(attempt), None).await,
        Action::Resume { slot } => station.decide(Decision::Resume(slot), None).await,
        Action::Release { serial, name, note } => {
            station
                .decide(Decision::Release { serial, note }, Some(name))
                .await
        }
    };
    view(&station, result.err(), language)
}

fn view(station: &Station, refusal: Option<Refusal>, language: Language) -> Response {
    let info = station.line.info();
    let status = match refusal {
        Some(_) => StatusCode::CONFLICT,
        None => StatusCode::OK,
    };
    let mut view = json!(View {
        station: &info.station,
        device: &info.device,
        slot_names: &info.slots,
        serial_example: &info.serial_example,
        is_virtual: info.is_virtual,
        refusal,
        state: &station.state(),
    });
    translate(&mut view, false, language);
    (status, Json(view)).into_response()
}

fn translate(value: &mut Value, is_sentence: bool, language: Language) {
    match value {
        Value::String(text) if is_sentence => *text = language.translate(text),
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| translate(item, is_sentence, language)),
        Value::Object(entries) => {
            for (key, value) in entries {
                translate(value, SENTENCES.contains(&key.as_str()), language);
            }
        }
        _ => {}
    }
}
