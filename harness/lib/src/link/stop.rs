//! Why a case stopped, and whose fault that is.

use std::fmt::Display;

use hil_report::Detail;

/// Who is at fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Blame {
    /// The device: FAIL.
    Device,
    /// This case's files: ERROR, and the run goes on.
    Case,
    /// The bench: ERROR, and the run ends.
    Bench,
}

/// A way of failing that the harness can find out more about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Symptom {
    /// No reply came.
    Silent,
    /// The device closed the connection.
    Closed,
    /// No connection could be opened.
    Refused,
    /// A gateway answered in the device's place.
    Gateway,
    /// This host did not keep to a stimulus's timing.
    HostLate,
    /// The network's delay hides on which side of its limit a time is.
    Undecided,
}

#[derive(Debug, Clone)]
pub(crate) struct Stop {
    pub blame: Blame,
    pub message: String,
    pub details: Vec<Detail>,
    pub cause: Option<String>,
    /// With the link that it showed on.
    pub symptom: Option<Box<(Symptom, String)>>,
}

impl Stop {
    pub fn new(blame: Blame, message: impl Display) -> Self {
        Self {
            blame,
            message: message.to_string(),
            details: Vec::new(),
            cause: None,
            symptom: None,
        }
    }

    pub fn device(message: impl Display) -> Self {
        Self::new(Blame::Device, message)
    }

    pub fn bench(message: impl Display) -> Self {
        Self::new(Blame::Bench, message)
    }

    pub fn showing(self, symptom: Symptom, link: &str) -> Self {
        let symptom = Some(Box::new((symptom, link.to_owned())));
        Self { symptom, ..self }
    }

    pub fn shows(&self, symptom: Symptom) -> bool {
        self.symptom.as_ref().is_some_and(|own| own.0 == symptom)
    }

    /// The link on which the device gave no answer, if that is what this is about.
    pub fn unanswered_link(&self) -> Option<&str> {
        let symptom = self.symptom.as_deref();
        let is_timing = |symptom| matches!(symptom, Symptom::HostLate | Symptom::Undecided);
        symptom.and_then(|(symptom, link)| (!is_timing(*symptom)).then_some(&link[..]))
    }

    pub fn blaming(self, blame: Blame) -> Self {
        Self { blame, ..self }
    }

    /// This fault, which first appeared as another.
    pub fn behind(self, symptom: Self) -> Self {
        self.with("first seen as", symptom.message)
    }

    /// Passes on the bench's faults, and lets the device's go.
    pub fn only_bench(self) -> Result<(), Self> {
        if self.blame == Blame::Bench {
            Err(self)
        } else {
            Ok(())
        }
    }

    /// The message with its details, for where there is no case to show them under.
    pub fn in_full(&self) -> String {
        let details = self
            .details
            .iter()
            .map(|detail| format!("\n{}: {}", detail.label, detail.text));
        std::iter::once(self.to_string()).chain(details).collect()
    }

    pub fn with(mut self, label: &str, text: impl Display) -> Self {
        self.details.push(Detail {
            label: label.to_owned(),
            text: text.to_string(),
        });
        self
    }

    pub fn because(mut self, cause: impl Into<Option<String>>) -> Self {
        self.cause = cause.into().or(self.cause);
        self
    }
}

impl Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)?;
        self.cause
            .iter()
            .try_for_each(|cause| write!(f, "; {cause}"))
    }
}
