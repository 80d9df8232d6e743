//! Opening, testing and deleting files.

use super::transcoders::{MaybeTranscoder, choose};
use crate::declare::{List, primitives};
use crate::machine::{Cx, Outcome};
use crate::port::{BufferMode, Device, Direction, Port, PortRef, Transcoder, file_fault};
use crate::value::{Str, Word};
use std::fs::{self, File};
use std::io::{self, ErrorKind};

primitives! {
    "open-input-file" => open_input_file, Calls;
    "r6rs:open-output-file" => r6rs_open_output_file, Calls;
    "r7rs:open-output-file" => r7rs_open_output_file, Calls;
    "open-binary-input-file" => open_binary_input_file, Calls;
    "open-binary-output-file" => open_binary_output_file, Calls;
    "%open-file-input-port" => open_input = with_options(Direction::Input), Calls;
    "%open-file-output-port" => open_output = with_options(Direction::Output), Calls;
    "%open-file-input/output-port" => open_both = with_options(Direction::Both), Calls;
    "file-exists?" => file_exists, Writes;
    "delete-file" => delete_file, Writes;
}

/// How to open a file. The three flags are those of `file-options`.
#[derive(Clone, Copy)]
struct Request {
    direction: Direction,
    no_create: bool,
    no_fail: bool,
    no_truncate: bool,
    buffer_mode: BufferMode,
    transcoder: Option<Transcoder>,
}

const INPUT: Request = Request {
    direction: Direction::Input,
    no_create: false,
    no_fail: false,
    no_truncate: false,
    buffer_mode: BufferMode::Block,
    transcoder: Some(Transcoder::NATIVE),
};
const CREATE: Request = Request { direction: Direction::Output, ..INPUT };
const REPLACE: Request = Request { no_fail: true, ..CREATE };

impl Request {
    fn file(self, path: &str) -> io::Result<File> {
        if self.direction == Direction::Input {
            let file = File::open(path)?;
            let is_directory = file.metadata()?.is_dir();
            return if is_directory { Err(ErrorKind::IsADirectory.into()) } else { Ok(file) };
        }
        File::options()
            .read(self.direction == Direction::Both)
            .write(true)
            .create(!self.no_create)
            .create_new(!self.no_create && !self.no_fail)
            .truncate(!self.no_truncate)
            .open(path)
    }

    fn port(self, cx: &mut Cx, path: &str) -> io::Result<Word> {
        let mut port = Port::new(
            path.to_owned(),
            Device::File(self.file(path)?),
            self.direction,
            self.transcoder,
        );
        port.buffer_mode = self.buffer_mode;
        Ok(PortRef::new(cx, port.skipping_mark()).word())
    }

    fn open(self, cx: &mut Cx, name: Str) -> Outcome<Word> {
        let path = cx.text_of(name)?;
        match self.port(cx, &path) {
            Err(error) if lacks_descriptors(&error) => Ok(cx.on_trampoline(move |cx| {
                // This closes the ports that nothing refers to.
                cx.collect_garbage(true)?;
                self.port(cx, &path).map_err(|error| file_fault(&error, cx.string(&path).word()))
            })),
            result => result.map_err(|error| file_fault(&error, name.word())),
        }
    }
}

fn lacks_descriptors(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [libc::EMFILE, libc::ENFILE];
    #[cfg(not(unix))]
    let codes = [];
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

fn open_input_file(cx: &mut Cx, name: Str) -> Outcome<Word> {
    INPUT.open(cx, name)
}

fn r6rs_open_output_file(cx: &mut Cx, name: Str) -> Outcome<Word> {
    CREATE.open(cx, name)
}

fn r7rs_open_output_file(cx: &mut Cx, name: Str) -> Outcome<Word> {
    REPLACE.open(cx, name)
}

fn open_binary_input_file(cx: &mut Cx, name: Str) -> Outcome<Word> {
    Request { transcoder: None, ..INPUT }.open(cx, name)
}

fn open_binary_output_file(cx: &mut Cx, name: Str) -> Outcome<Word> {
    Request { transcoder: None, ..REPLACE }.open(cx, name)
}

/// The primitive takes the options as a list of symbols.
const fn with_options(
    direction: Direction,
) -> impl Fn(&mut Cx, Str, List, Option<Word>, Option<MaybeTranscoder>) -> Outcome<Word> + Copy {
    move |cx, name, options, buffer_mode, transcoder| {
        let symbols = || options.items().filter_map(Word::as_symbol);
        let has = |option| symbols().any(|symbol| &**cx.symbols.name(symbol) == option);
        let buffer_mode = buffer_mode.map(|mode| choose(cx, mode, "a buffer mode")).transpose()?;
        let request = Request {
            direction,
            no_create: has("no-create"),
            no_fail: has("no-fail"),
            no_truncate: has("no-truncate"),
            buffer_mode: buffer_mode.unwrap_or(BufferMode::Block),
            transcoder: transcoder.unwrap_or_default().0,
        };
        request.open(cx, name)
    }
}

fn file_exists(_: &mut Cx, name: Str) -> bool {
    fs::metadata(name.text()).is_ok()
}

fn delete_file(_: &mut Cx, name: Str) -> Outcome<()> {
    fs::remove_file(name.text()).map_err(|error| file_fault(&error, name.word()))
}
