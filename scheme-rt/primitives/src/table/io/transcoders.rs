//! Transcoders and their parts. A codec is a symbol, like an end-of-line style or an error mode.

use crate::declare::{Argument, Returned, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::port::{
    BufferMode, Codec, Device, Direction, EolStyle, Memory, Named, Port, PortRef, Transcoder,
};
use crate::value::{Bytevector, Str, Symbol, Word};

primitives! {
    "latin-1-codec" => latin_1_codec = |cx: &mut Cx| cx.symbol(Codec::Latin1.name()), Reads;
    "utf-8-codec" => utf_8_codec = |cx: &mut Cx| cx.symbol(Codec::Utf8.name()), Reads;
    "utf-16-codec" => utf_16_codec = |cx: &mut Cx| cx.symbol(Codec::Utf16.name()), Reads;
    "native-eol-style" => native_eol_style = |cx: &mut Cx| cx.symbol(EolStyle::None.name()), Reads;
    "native-transcoder" => native_transcoder = |_: &mut Cx| Transcoder::NATIVE, Reads;
    "make-transcoder" => make_transcoder, Reads;
    "transcoder-codec" => codec, Reads;
    "transcoder-eol-style" => eol_style, Reads;
    "transcoder-error-handling-mode" => error_mode, Reads;
    "buffer-mode?" => is_buffer_mode, Reads;
    "bytevector->string" => bytevector_to_string, Reads;
    "string->bytevector" => string_to_bytevector, Reads;
}

impl Argument for Transcoder {
    const EXPECTED: &'static str = "a transcoder";

    fn from_word(word: Word) -> Option<Transcoder> {
        word.as_native().map(|transcoder| *transcoder)
    }
}

impl Returned for Transcoder {
    fn into_word(self, cx: &mut Cx) -> Outcome<Word> {
        Ok(cx.native(self, 0, &[]).word())
    }
}

/// A transcoder, or `#f` for none.
#[derive(Clone, Copy, Default)]
pub struct MaybeTranscoder(pub Option<Transcoder>);

impl Argument for MaybeTranscoder {
    const EXPECTED: &'static str = "a transcoder or #f";

    fn from_word(word: Word) -> Option<MaybeTranscoder> {
        let transcoder = Transcoder::from_word(word);
        (transcoder.is_some() || !word.is_true()).then_some(MaybeTranscoder(transcoder))
    }
}

/// The choice that the symbol `name` stands for. `expected` has its article.
pub(super) fn choose<T: Named>(cx: &Cx, name: Word, expected: &str) -> Outcome<T> {
    let choice = name.as_symbol().and_then(|symbol| T::named(cx.symbols.name(symbol)));
    choice.ok_or_else(|| Fault::wrong_type(expected, name))
}

fn make_transcoder(
    cx: &mut Cx,
    codec: Word,
    eol_style: Option<Word>,
    error_mode: Option<Word>,
) -> Outcome<Transcoder> {
    let mut transcoder = Transcoder { codec: choose(cx, codec, "a codec")?, ..Transcoder::NATIVE };
    if let Some(name) = eol_style {
        transcoder.eol_style = choose(cx, name, "an end-of-line style")?;
    }
    if let Some(name) = error_mode {
        transcoder.error_mode = choose(cx, name, "an error-handling mode")?;
    }
    Ok(transcoder)
}

fn codec(cx: &mut Cx, transcoder: Transcoder) -> Symbol {
    cx.symbol(transcoder.codec.name())
}

fn eol_style(cx: &mut Cx, transcoder: Transcoder) -> Symbol {
    cx.symbol(transcoder.eol_style.name())
}

fn error_mode(cx: &mut Cx, transcoder: Transcoder) -> Symbol {
    cx.symbol(transcoder.error_mode.name())
}

fn is_buffer_mode(cx: &mut Cx, name: Word) -> bool {
    choose::<BufferMode>(cx, name, "a buffer mode").is_ok()
}

fn bytevector_to_string(cx: &mut Cx, bytes: Bytevector, transcoder: Transcoder) -> Outcome<Str> {
    let device = Device::Bytes(Memory::new(bytes.bytes().to_vec()));
    let mut port = Port::new("bytevector", device, Direction::Input, Some(transcoder));
    match port.next_text(cx, usize::MAX) {
        Ok(text) => Ok(cx.string(text.unwrap_or(""))),
        Err(trouble) => Err(trouble.into_fault(PortRef::new(cx, port))),
    }
}

fn string_to_bytevector(cx: &mut Cx, string: Str, transcoder: Transcoder) -> Outcome<Bytevector> {
    cx.check_text(string.chars())?;
    let device = Device::Bytes(Memory::default());
    let mut port = Port::new("bytevector", device, Direction::Output, Some(transcoder));
    match port.put_chars(string.chars()) {
        Ok(()) => Ok(cx.bytevector(&port.take_bytes())),
        Err(trouble) => Err(trouble.into_fault(PortRef::new(cx, port))),
    }
}
