//! Why an operation on a port did not finish, and the condition for each cause.

use super::PortRef;
use crate::machine::{Fault, Stop};
use crate::value::Word;
use std::io::{self, ErrorKind};

pub type Attempt<T> = Result<T, Trouble>;

#[derive(Debug)]
pub enum Trouble {
    /// A custom port needs more input, and the operation has taken none.
    Starved,
    Read(io::Error),
    Write(io::Error),
    Decoding,
    Encoding(char),
    Lexical(String),
    Other(Fault),
}

impl From<Fault> for Trouble {
    fn from(fault: Fault) -> Trouble {
        Trouble::Other(fault)
    }
}

/// The system's words for `error`, without its number.
pub(super) fn reason(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    if let Some(initial) = text.get_mut(..1) {
        initial.make_ascii_lowercase();
    }
    text
}

impl Trouble {
    /// The port must not be borrowed mutably.
    #[cold]
    pub fn into_fault(self, port: PortRef) -> Fault {
        let (state, word) = (port.state(), port.word());
        let name = &state.name;
        let (types, message) = match self {
            Trouble::Other(fault) => return fault,
            Trouble::Write(error) if state.is_reader_gone(&error) => {
                return Stop::Exit { status: 0, unwind: false }.into();
            }
            Trouble::Encoding(c) => {
                let message = format!("the codec of {name} cannot encode this character");
                let c = Word::char(c);
                return Fault::condition("&i/o-encoding", &[word, c], message, &[c]);
            }
            Trouble::Starved => ("&i/o-port &i/o-read", format!("{name} has no input ready")),
            Trouble::Read(error) => {
                ("&i/o-port &i/o-read", format!("cannot read from {name}: {}", reason(&error)))
            }
            Trouble::Write(error) => ("&i/o-port &i/o-write", state.write_failure(&error)),
            Trouble::Decoding => {
                ("&i/o-decoding", format!("{name} has bytes that its codec rejects"))
            }
            Trouble::Lexical(message) => ("&i/o-port &i/o-read &lexical", message),
        };
        Fault::condition(types, &[word], message, &[])
    }
}

/// The condition for a failure to open or delete the file that the string `name` names.
#[cold]
pub fn file_fault(error: &io::Error, name: Word) -> Fault {
    let condition_type = match error.kind() {
        ErrorKind::NotFound => "&i/o-file-does-not-exist",
        ErrorKind::AlreadyExists => "&i/o-file-already-exists",
        ErrorKind::PermissionDenied => "&i/o-file-protection",
        ErrorKind::ReadOnlyFilesystem => "&i/o-file-is-read-only",
        _ => "&i/o-filename",
    };
    Fault::condition(condition_type, &[name], reason(error), &[name])
}
