//! Codecs, line endings and error modes: how bytes become text and back.

use super::BufferMode;

/// A choice that Scheme names with a symbol.
pub trait Named: Copy + PartialEq + 'static {
    const NAMES: &'static [(&'static str, Self)];

    fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice)
    }

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, choice)| *choice == self).map_or("", |(name, _)| name)
    }
}

macro_rules! named {
    ($type:ident: $($variant:ident $name:literal),+) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum $type {
            $($variant),+
        }

        impl Named for $type {
            const NAMES: &'static [(&'static str, Self)] = &[$(($name, $type::$variant)),+];
        }
    };
}

named!(Codec: Latin1 "latin-1", Utf8 "utf-8", Utf16 "utf-16");
named!(EolStyle: None "none", Lf "lf", Cr "cr", CrLf "crlf", Nel "nel", CrNel "crnel", Ls "ls");
named!(ErrorMode: Ignore "ignore", Raise "raise", Replace "replace");

impl Named for BufferMode {
    const NAMES: &'static [(&'static str, Self)] =
        &[("none", BufferMode::None), ("line", BufferMode::Line), ("block", BufferMode::Block)];
}

impl EolStyle {
    fn ending(self) -> &'static str {
        match self {
            EolStyle::None | EolStyle::Lf => "\n",
            EolStyle::Cr => "\r",
            EolStyle::CrLf => "\r\n",
            EolStyle::Nel => "\u{85}",
            EolStyle::CrNel => "\r\u{85}",
            EolStyle::Ls => "\u{2028}",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Transcoder {
    pub codec: Codec,
    pub eol_style: EolStyle,
    pub error_mode: ErrorMode,
}

impl Transcoder {
    pub const NATIVE: Transcoder = Transcoder {
        codec: Codec::Utf8,
        eol_style: EolStyle::None,
        error_mode: ErrorMode::Replace,
    };
}

/// What the bytes at some place are.
enum Unit {
    /// A character, and its count of bytes.
    Char(char, usize),
    /// This many bytes that encode nothing.
    Invalid(usize),
    /// Too few bytes to tell.
    Short,
}

/// Text as it is decoded.
#[derive(Default)]
pub struct Decoded {
    pub text: String,
    /// Where the text and its encoding differ in length: an offset in the text, and how many more
    /// bytes the encoding has up to there.
    surpluses: Vec<(usize, isize)>,
}

impl Decoded {
    fn push(&mut self, c: Option<char>, encoded_bytes: usize) {
        self.text.extend(c);
        let surplus = encoded_bytes as isize - c.map_or(0, char::len_utf8) as isize;
        if surplus != 0 {
            let total = surplus + self.surpluses.last().map_or(0, |&(_, total)| total);
            self.surpluses.pop_if(|(offset, _)| *offset == self.text.len());
            self.surpluses.push((self.text.len(), total));
        }
    }

    /// How many surpluses lie at or before `offset`, and what they come to.
    fn surplus_to(&self, offset: usize) -> (usize, isize) {
        let count = self.surpluses.partition_point(|&(at, _)| at <= offset);
        (count, self.surpluses[..count].last().map_or(0, |&(_, total)| total))
    }

    /// The length of the encoding of the text from `offset` on.
    pub fn encoded_from(&self, offset: usize) -> usize {
        let total = self.surpluses.last().map_or(0, |&(_, total)| total);
        (self.text.len() - offset).saturating_add_signed(total - self.surplus_to(offset).1)
    }

    pub fn drop_first(&mut self, length: usize) {
        let (count, surplus) = self.surplus_to(length);
        self.text.drain(..length);
        self.surpluses.drain(..count);
        for (offset, total) in &mut self.surpluses {
            (*offset, *total) = (*offset - length, *total - surplus);
        }
    }
}

/// A transcoder at work on one port.
#[derive(Clone)]
pub struct Coder {
    pub transcoder: Transcoder,
    /// Whether a byte-order mark may come next.
    pub is_at_start: bool,
    pub skips_utf8_mark: bool,
    is_little_endian: bool,
}

impl Coder {
    pub fn new(transcoder: Transcoder) -> Coder {
        Coder { transcoder, is_at_start: true, skips_utf8_mark: false, is_little_endian: false }
    }

    /// Whether encoding leaves UTF-8 as it is.
    pub fn writes_plainly(&self) -> bool {
        self.transcoder.codec == Codec::Utf8 && self.transcoder.eol_style.ending() == "\n"
    }

    /// Appends the encoding of `text`, as far as a character that must raise an error.
    pub fn encode(&mut self, text: &str, output: &mut Vec<u8>) -> Result<(), char> {
        if self.writes_plainly() {
            output.extend(text.as_bytes());
            return Ok(());
        }
        for c in text.chars() {
            if std::mem::take(&mut self.is_at_start) && self.transcoder.codec == Codec::Utf16 {
                self.encode_char('\u{FEFF}', output)?;
            }
            if c == '\n' {
                let ending = self.transcoder.eol_style.ending();
                ending.chars().try_for_each(|c| self.encode_char(c, output))?;
            } else {
                self.encode_char(c, output)?;
            }
        }
        Ok(())
    }

    fn encode_char(&self, c: char, output: &mut Vec<u8>) -> Result<(), char> {
        match self.transcoder.codec {
            Codec::Utf8 => output.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
            Codec::Utf16 => {
                let bytes = if self.is_little_endian { u16::to_le_bytes } else { u16::to_be_bytes };
                output.extend(c.encode_utf16(&mut [0; 2]).iter().flat_map(|&unit| bytes(unit)));
            }
            Codec::Latin1 => match (u8::try_from(c), self.transcoder.error_mode) {
                (Ok(byte), _) => output.push(byte),
                (_, ErrorMode::Replace) => output.push(b'?'),
                (_, ErrorMode::Ignore) => {}
                (_, ErrorMode::Raise) => return Err(c),
            },
        }
        Ok(())
    }

    /// Decodes as much of `bytes` as is certain, given whether more may follow, and moves past it.
    /// Returns `false` if the very first bytes are invalid and that must raise an error.
    pub fn decode(&mut self, bytes: &mut &[u8], is_last: bool, decoded: &mut Decoded) -> bool {
        let Transcoder { codec, eol_style, error_mode } = self.transcoder;
        let start = decoded.text.len();
        while !bytes.is_empty() {
            if codec == Codec::Utf8 && eol_style == EolStyle::None && !self.is_at_start {
                let valid = str::from_utf8(bytes)
                    .unwrap_or_else(|_| bytes.utf8_chunks().next().map_or("", |run| run.valid()));
                decoded.text.push_str(valid);
                *bytes = &bytes[valid.len()..];
            }
            let (c, length) = match self.unit(bytes, is_last) {
                Unit::Short => break,
                Unit::Char('\u{FEFF}', length) if self.expects_mark() => (None, length),
                Unit::Char('\u{FFFE}', length) if self.is_at_start && codec == Codec::Utf16 => {
                    self.is_little_endian = !self.is_little_endian;
                    (None, length)
                }
                Unit::Char(c, length) if eol_style == EolStyle::None => (Some(c), length),
                Unit::Char('\r', length) => match self.unit(&bytes[length..], is_last) {
                    Unit::Short if !is_last => break,
                    Unit::Char('\n' | '\u{85}', more) => (Some('\n'), length + more),
                    _ => (Some('\n'), length),
                },
                Unit::Char('\u{85}' | '\u{2028}', length) => (Some('\n'), length),
                Unit::Char(c, length) => (Some(c), length),
                Unit::Invalid(length) => match error_mode {
                    ErrorMode::Replace => (Some(char::REPLACEMENT_CHARACTER), length),
                    ErrorMode::Ignore => (None, length),
                    ErrorMode::Raise if decoded.text.len() > start => break,
                    ErrorMode::Raise => {
                        decoded.push(None, length);
                        *bytes = &bytes[length..];
                        return false;
                    }
                },
            };
            self.is_at_start = false;
            decoded.push(c, length);
            *bytes = &bytes[length..];
        }
        true
    }

    /// Whether `bytes` are enough to give a character, or an error.
    pub fn can_decode(&self, mut bytes: &[u8]) -> bool {
        let mut decoded = Decoded::default();
        !self.clone().decode(&mut bytes, false, &mut decoded) || !decoded.text.is_empty()
    }

    fn expects_mark(&self) -> bool {
        self.is_at_start && (self.skips_utf8_mark || self.transcoder.codec == Codec::Utf16)
    }

    fn unit(&self, bytes: &[u8], is_last: bool) -> Unit {
        let unit = match self.transcoder.codec {
            _ if bytes.is_empty() => return Unit::Short,
            Codec::Latin1 => Unit::Char(char::from(bytes[0]), 1),
            Codec::Utf8 => utf8_unit(&bytes[..bytes.len().min(4)]),
            Codec::Utf16 => self.utf16_unit(bytes),
        };
        if is_last && matches!(unit, Unit::Short) { Unit::Invalid(bytes.len()) } else { unit }
    }

    fn utf16_unit(&self, bytes: &[u8]) -> Unit {
        let from_bytes =
            if self.is_little_endian { u16::from_le_bytes } else { u16::from_be_bytes };
        match char::decode_utf16(bytes.as_chunks().0.iter().copied().map(from_bytes)).next() {
            Some(Ok(c)) => Unit::Char(c, 2 * c.len_utf16()),
            Some(Err(error)) if bytes.len() >= 4 || error.unpaired_surrogate() >= 0xDC00 => {
                Unit::Invalid(2)
            }
            _ => Unit::Short,
        }
    }
}

fn utf8_unit(bytes: &[u8]) -> Unit {
    match bytes.utf8_chunks().next().and_then(|run| run.valid().chars().next()) {
        Some(c) => Unit::Char(c, c.len_utf8()),
        None => {
            let length = str::from_utf8(bytes).err().and_then(|error| error.error_len());
            length.map_or(Unit::Short, Unit::Invalid)
        }
    }
}
