//! Prompts on the terminal.

use std::io::{self, Write};
use std::pin::Pin;

use hil_harness::Operator;
use hil_report::printable;

/// Asks on standard error, and reads the answer from standard input.
#[derive(Debug)]
pub struct Terminal;

/// A step is done with Enter alone. A `question` needs its answer.
fn converse(text: &str, is_question: bool) -> Option<bool> {
    let hint = match is_question {
        true => "Type y for yes, or n for no",
        false => "Enter when done, or n to fail the case",
    };
    // An Enter from before the prompt, as a scanner sends, must not answer it.
    hil_harness::system::drop_typed_keys();
    loop {
        write!(io::stderr(), "\n>>> {}\n    {hint}: ", printable(text)).ok()?;
        match io::stdin()
            .lines()
            .next()?
            .ok()?
            .trim()
            .to_lowercase()
            .as_str()
        {
            "" if !is_question => return Some(true),
            "y" | "yes" => return Some(true),
            "n" | "no" => return Some(false),
            _ => {}
        }
    }
}

/// The terminal, for one of several benches. A prompt names the bench, and waits until the others' are answered.
#[derive(Debug)]
pub struct AtBench(pub String);

impl Operator for AtBench {
    fn ask(&self, text: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        static TURN: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
        let text = format!("{}: {text}", self.0);
        Box::pin(async move {
            let _turn = TURN.lock().await;
            Terminal.ask(&text).await
        })
    }
}

impl Terminal {
    /// Asks a question of yes or no.
    pub fn confirm(question: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        Self::start(question, true)
    }

    fn start(text: &str, is_question: bool) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        let (answer, answered) = tokio::sync::oneshot::channel();
        let text = text.to_owned();
        // A thread of its own, which an interrupted run need not wait for.
        std::thread::spawn(move || answer.send(converse(&text, is_question)));
        Box::pin(async { answered.await.ok().flatten() })
    }
}

impl Operator for Terminal {
    fn ask(&self, text: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        Self::start(text, false)
    }
}
