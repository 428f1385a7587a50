//! Errors and warnings on standard error, and the exit codes.

use std::io::{self, Write};
use std::process::ExitCode;

use bermudan_book::ErrorKind;

use crate::show::printable;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// The user can mend it: exit code 2.
    Input(String),
    /// A computation or a write failed: exit code 1.
    Run(String),
    /// Either, with the warnings on the input, one of which may be its reason.
    Warned(Box<Failure>, Vec<String>),
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        let (code, message) = match self {
            Self::Input(message) => (2, message),
            Self::Run(message) => (1, message),
            Self::Warned(failure, warnings) => {
                let code = failure.report();
                warn(&warnings);
                return code;
            }
        };
        say("error", &message);
        ExitCode::from(code)
    }
}

impl From<bermudan_book::Error> for Failure {
    fn from(error: bermudan_book::Error) -> Self {
        let failure = match error.kind() {
            ErrorKind::Input => Self::Input(error.to_string()),
            _ => Self::Run(error.to_string()),
        };
        Self::Warned(Box::new(failure), error.warnings().to_vec())
    }
}

impl From<bermudan_report::Error> for Failure {
    fn from(error: bermudan_report::Error) -> Self {
        Self::Run(error.to_string())
    }
}

pub(crate) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say("warning", warning));
}

fn say(label: &str, message: &str) {
    let lines: Vec<_> = message.lines().map(printable).collect();
    // If standard error is closed or full, there is nowhere left to say so.
    let _ = io::stderr().write_all(format!("{label}: {}\n", lines.join("\n")).as_bytes());
}
