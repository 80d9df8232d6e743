//! Turns the bytes of a source file, however an editor saved them, into text with `\n` line ends.

use super::{Error, Lexer, Token};

const REPLACEMENT: char = char::REPLACEMENT_CHARACTER;

/// A file that is not text in an accepted encoding.
#[derive(Debug)]
pub struct Undecodable {
    /// The text as far as it can be made out, to which the error's range refers.
    pub text: String,
    pub error: Error,
}

/// Text, with a description of what each replacement character in it replaced.
#[derive(Default)]
struct Decoded {
    text: String,
    faults: Vec<(usize, Fault)>,
    after_return: bool,
}

#[derive(Clone, Copy)]
enum Fault {
    Byte(u8),
    Surrogate(u16),
    HalfUnit,
}

impl Decoded {
    fn push(&mut self, text: &str) {
        for (index, part) in text.split('\r').enumerate() {
            if index > 0 {
                self.text.push('\n');
                self.after_return = true;
            }
            if !part.is_empty() {
                let follows_return = std::mem::take(&mut self.after_return);
                self.text += part.strip_prefix('\n').filter(|_| follows_return).unwrap_or(part);
            }
        }
    }

    fn push_fault(&mut self, fault: Fault) {
        self.faults.push((self.text.len(), fault));
        self.push(REPLACEMENT.encode_utf8(&mut [0; 4]));
    }

    fn from_utf8(bytes: &[u8]) -> Decoded {
        let mut decoded = Decoded::default();
        for chunk in bytes.utf8_chunks() {
            decoded.push(chunk.valid());
            if let Some(&byte) = chunk.invalid().first() {
                decoded.push_fault(Fault::Byte(byte));
            }
        }
        decoded
    }

    fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
        let mut decoded = Decoded::default();
        let (units, rest) = bytes.as_chunks();
        for c in char::decode_utf16(units.iter().copied().map(unit)) {
            match c {
                Ok(c) => decoded.push(c.encode_utf8(&mut [0; 4])),
                Err(error) => decoded.push_fault(Fault::Surrogate(error.unpaired_surrogate())),
            }
        }
        if !rest.is_empty() {
            decoded.push_fault(Fault::HalfUnit);
        }
        decoded
    }

    /// The first fault that is outside comments, unless a syntax error comes before it.
    fn first_fault_in_code(&self) -> Option<(usize, Fault)> {
        let mut lexer = Lexer::new(&self.text, true, 0, false);
        let mut faults = self.faults.iter().copied().peekable();
        // The data that `#;` has yet to hide, and the depth inside the one that it is hiding.
        let (mut hidden, mut depth) = (0_usize, 0);
        loop {
            faults.peek()?;
            let token = lexer.token();
            let code_start = if hidden > 0 { lexer.position } else { lexer.start };
            while faults.next_if(|&(offset, _)| offset < code_start).is_some() {}
            if let Some(fault) = faults.next_if(|&(offset, _)| offset < lexer.position) {
                return Some(fault);
            }
            match token {
                Ok(Token::DatumComment) if depth == 0 => hidden += 1,
                Ok(Token::Abbreviation(_) | Token::Label(_)) => {}
                Ok(token) if hidden > 0 => {
                    depth = (depth + token.nesting()).max(0);
                    hidden -= usize::from(depth == 0);
                }
                Ok(_) => {}
                Err(_) => return faults.next().filter(|&(offset, _)| offset == lexer.position),
            }
        }
    }
}

/// Accepts UTF-8, and UTF-16 with a byte-order mark. Comments may hold any bytes.
pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let refusal = |encoding: &str| {
        let message = format!("this file {encoding}; save it as UTF-8");
        Err(Undecodable { text: String::new(), error: Error::new(message, 0..0) })
    };
    let mut decoded = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return refusal("is in UTF-32"),
        [0xFF, 0xFE, rest @ ..] => Decoded::from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => Decoded::from_utf16(rest, u16::from_be_bytes),
        [1..=255, 0, 1..=255, 0, ..] | [0, 1..=255, 0, 1..=255, ..] => {
            return refusal("seems to be in UTF-16, but has no byte-order mark");
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => Decoded::from_utf8(rest),
    };
    if let Some((offset, fault)) = decoded.first_fault_in_code() {
        let message = match fault {
            Fault::Byte(byte) => format!(
                "the byte 0x{byte:02X} is not UTF-8; the file seems to be in a legacy encoding, \
                 such as Windows-1252, so save it as UTF-8"
            ),
            Fault::Surrogate(unit) => format!("the UTF-16 surrogate 0x{unit:04X} has no partner"),
            Fault::HalfUnit => "this UTF-16 file ends in the middle of a character".to_owned(),
        };
        let error = Error::new(message, offset..offset + REPLACEMENT.len_utf8());
        return Err(Undecodable { text: decoded.text, error });
    }
    // DOS editors end a file with Ctrl-Z.
    decoded.text.truncate(decoded.text.trim_end_matches('\x1A').len());
    Ok(decoded.text)
}
