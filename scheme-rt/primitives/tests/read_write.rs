//! The reader and the printer, against the reports and against each other.

use proptest::prelude::*;
use scheme_rt_primitives::machine::Settings;
use scheme_rt_primitives::machine::{Cx, Machine};
use scheme_rt_primitives::port::{
    Codec, Device, Direction, EolStyle, ErrorMode, Port, Transcoder, Trouble,
};
use scheme_rt_primitives::printer::{self, Dialect, Sharing, Style};
use scheme_rt_primitives::reader::{self, DataBuilder};
use scheme_rt_primitives::source::SourceFile;
use scheme_rt_primitives::value::Word;
use scheme_rt_primitives::{data, number};

fn new_machine(settings: Settings) -> Machine {
    // SAFETY: these tests keep no word across a run, except in a root.
    unsafe { scheme_rt_primitives::process::new_machine(settings) }
}

fn read_all(cx: &mut Cx, text: &str) -> Result<Vec<Word>, reader::Error> {
    reader::read_all(cx, &mut DataBuilder::default(), text, false)
}

fn printed(cx: &Cx, value: Word, style: Style) -> String {
    let mut text = String::new();
    printer::print(cx, value, style, &mut text, &mut |_| Ok(())).unwrap();
    text
}

fn rewritten(text: &str) -> String {
    let cx = &mut new_machine(Default::default());
    let data = read_all(cx, text).unwrap();
    let style = Style { sharing: Sharing::All, ..Style::WRITE };
    data.iter().map(|&datum| printed(cx, datum, style)).collect::<Vec<_>>().join(" ")
}

/// `line:column: message`, for the error and then for its hint.
fn located(text: &str, error: &reader::Error) -> String {
    let file = SourceFile::new("", text, false);
    let remarks = [Some((error.message(), error.range())), error.hint()].into_iter().flatten();
    let lines = remarks.map(|(remark, at)| format!("{}: {remark}", file.position(at.start as u32)));
    lines.map(|line| line[1..].to_owned()).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_syntax_of_both_reports_is_read() {
    for (text, expected) in [
        ("[a . (b #;(c) . d)] #;#;1 2 #|x #|y|# |# #T #false", "(a b . d) #t #f"),
        ("#vu8(1 #xff #;x) #u8() #(#())", "#u8(1 255) #u8() #(#())"),
        ("'a `(,b,@c)", "(quote a) (quasiquote ((unquote b) (unquote-splicing c)))"),
        ("#'a #`#,b #,@c", "(syntax a) (quasisyntax (unsyntax b)) (unsyntax-splicing c)"),
        (r"|a\x41;\|| \x31;+ 1+ ... -> a.b +", r"|aA\|| |1+| |1+| ... -> a.b +"),
        (r"#\( #\x #\x41 #\nul #\λ #\a#\b #\1", r"#\( #\x #\A #\null #\λ #\a #\b #\1"),
        ("\"a\r\nb\rc\\  \r\n  d\\x3bb;\"", r#""a\nb\ncdλ""#),
        ("#!fold-case Straße |Ab| #\\A #!no-fold-case Ab", r"strasse Ab #\A Ab"),
        ("#!/usr/bin/env scm2rs\n#!r6rs\x0C a\u{A0}b ;c\rd", "a b d"),
        ("1.5|53 #x#e10 -1/2 a#;b c", "1.5 16 -1/2 a c"),
        ("#0=(a #1=#(#0# #1#) . #0#)", "#0=(a #1=#(#0# #1#) . #0#)"),
        ("(#0=(#1=#0#) #1#) #7='#7#", "(#0=(#0#) #0#) #0=(quote #0#)"),
    ] {
        assert_eq!(rewritten(text), expected, "{text}");
    }
}

#[test]
fn errors_give_the_cause_and_the_place() {
    for (text, expected) in [
        (
            "(define (f x)\n  (if (g x\n      1))\n(f 2)",
            "1:1: this `(` is never closed\n\
             4:1: by its indentation, a closing parenthesis is missing before this",
        ),
        ("(a\n [b)", "2:4: expected `]`, but found `)`\n2:2: it must close this"),
        ("a)", "1:2: unexpected `)`: nothing is open here"),
        ("(display “hi”)", "1:10: `“` is a curly quote (U+201C); write `\"`"),
        ("(f ’a)", "1:4: `’` is a curly quote (U+2019); write `'`"),
        (
            "\"hi”",
            "1:1: this string is never closed\n1:4: this is a curly quote, which does not close it",
        ),
        ("x #| #| |#", "1:3: this comment is never closed"),
        (r#""C:\dir""#, r"1:4: `\d` is not an escape; write `\\` for a backslash"),
        (r#""\xD800;""#, r"1:2: `\xD800;` is not a Unicode scalar value"),
        ("(a . b c)", "1:8: only one datum may follow a dot"),
        ("(a . #;b)", "1:9: a datum is missing before this `)`"),
        ("#u8(256)", "1:5: a bytevector holds only integers from 0 to 255"),
        ("#0=#0#", "1:4: a label cannot stand for only itself"),
        ("#0=a #0#", "1:6: no `#0=` comes before this reference"),
        ("#xZ", "1:1: `#xZ` is not a number"),
        (r"#\spice", r"1:1: `#\spice` is not a character"),
        ("'", "1:1: a datum must follow `'`"),
    ] {
        let error = read_all(&mut new_machine(Default::default()), text).unwrap_err();
        assert_eq!(located(text, &error), expected);
    }
}

#[test]
fn source_files_decode_as_people_save_them() {
    let (clean, windows) = ("(f \"é\n\")\n", "\u{FEFF}(f \"é\r\n\")\r\n");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect();
    let classic_mac = clean.replace('\n', "\r").into_bytes();
    for bytes in [windows.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), classic_mac] {
        assert_eq!(reader::decode(&bytes).unwrap(), clean);
    }
    let commented = reader::decode(b"a ; caf\xE9\n#| \xE9 |# #;(\"\xE9\" \xE9) b ;\xE9").unwrap();
    assert_eq!(rewritten(&commented), "a b");
}

#[test]
fn legacy_bytes_in_code_are_refused() {
    for (bytes, expected) in [
        (&b";\xE9\n#;a \"caf\xE9\""[..], "2:9: the byte 0xE9 is not UTF-8"),
        (b"#\\\xE9", "1:3: the byte 0xE9 is not UTF-8"),
        (b"(\0a\0)\0", "1:1: this file seems to be in UTF-16, but has no byte-order mark"),
        (b"\xFF\xFEa\0 \0b", "1:3: this UTF-16 file ends in the middle of a character"),
    ] {
        let refusal = reader::decode(bytes).unwrap_err();
        let message = located(&refusal.text, &refusal.error);
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn data_a_million_deep_are_read_and_written() {
    let deep = "(#(".repeat(500_000) + &"))".repeat(500_000);
    assert!(rewritten(&deep) == deep);
    let cx = &mut new_machine(Default::default());
    let datum = read_all(cx, &deep).unwrap()[0];
    assert!(printer::write_string(cx, datum) == deep);
    assert_eq!(printer::brief(cx, datum), "(#(".repeat(80) + "...");
}

#[test]
fn brief_is_short_for_a_value_that_would_print_for_ages() {
    let cx = &mut new_machine(Default::default());
    let shared = (0..200).fold(Word::NULL, |half, _| cx.cons(half, half));
    assert_eq!(printer::brief(cx, shared).len(), 243);
    let cycle = read_all(cx, "#0=(1 2 . #0#)").unwrap()[0];
    assert_eq!(printer::brief(cx, cycle), "#0=(1 2 . #0#)");
}

#[derive(Clone, Debug)]
enum Datum {
    Integer(i128),
    Float(f64),
    Char(char),
    String(String),
    Symbol(String),
    Bytes(Vec<u8>),
    List(Vec<Datum>),
    Pair(Box<(Datum, Datum)>),
    Vector(Vec<Datum>),
}

impl Datum {
    fn build(&self, cx: &mut Cx) -> Word {
        let mut all = |items: &[Datum]| items.iter().map(|item| item.build(cx)).collect::<Vec<_>>();
        match self {
            Datum::Integer(n) => number::parse(cx, &n.to_string(), 10).unwrap().unwrap(),
            Datum::Float(x) => cx.flonum(*x),
            Datum::Char(c) => Word::char(*c),
            Datum::String(text) => cx.string(text).word(),
            Datum::Symbol(name) => cx.symbol(name).word(),
            Datum::Bytes(bytes) => cx.bytevector(bytes).word(),
            Datum::List(items) => {
                let items = all(items);
                cx.list(&items)
            }
            Datum::Pair(parts) => {
                let (car, cdr) = (parts.0.build(cx), parts.1.build(cx));
                cx.cons(car, cdr)
            }
            Datum::Vector(items) => {
                let items = all(items);
                cx.vector(&items).word()
            }
        }
    }
}

fn text() -> impl Strategy<Value = String> {
    let any_text = prop::collection::vec(any::<char>(), 0..6).prop_map(String::from_iter);
    prop_oneof![any_text, r"([-+.@#|/01ei'\\ ]|inf\.0|nan\.0|\u{85}|\u{2028}|“){0,4}"]
}

fn datum() -> impl Strategy<Value = Datum> {
    let atom = prop_oneof![
        (any::<i128>(), 0..128).prop_map(|(n, shift)| Datum::Integer(n >> shift)),
        any::<f64>().prop_map(Datum::Float),
        any::<char>().prop_map(Datum::Char),
        text().prop_map(Datum::String),
        text().prop_map(Datum::Symbol),
        any::<Vec<u8>>().prop_map(Datum::Bytes),
    ];
    atom.prop_recursive(4, 32, 5, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..5).prop_map(Datum::List),
            prop::collection::vec(inner.clone(), 0..5).prop_map(Datum::Vector),
            (inner.clone(), inner).prop_map(|parts| Datum::Pair(parts.into())),
        ]
    })
}

/// Repeats `operation` on a custom port, which gets `bytes` in pieces of `size` as it asks.
fn fed_in_pieces<T>(
    bytes: &[u8],
    size: usize,
    transcoder: Transcoder,
    mut operation: impl FnMut(&mut Port) -> Result<Option<T>, Trouble>,
) -> Result<Vec<T>, Trouble> {
    let device = Device::Custom { arrived: vec![], leaving: vec![], holds_characters: false };
    let mut port = Port::new("pieces", device, Direction::Input, Some(transcoder));
    let (mut pieces, mut results) = (bytes.chunks(size), Vec::new());
    loop {
        match operation(&mut port) {
            Ok(Some(result)) => results.push(result),
            Ok(None) => return Ok(results),
            Err(Trouble::Starved) => port.supply(pieces.next().unwrap_or_default()),
            Err(trouble) => return Err(trouble),
        }
    }
}

const SOUP: &str = r#"([()\[\]'`,@"|;#\\.=01axu8!{ \n\rλ”]|#;|#\||\|#|#0=|#0#|#\\|#u8\(|#t){0,16}"#;

proptest! {
    #[test]
    fn what_is_written_reads_back(datum in datum()) {
        let cx = &mut new_machine(Default::default());
        let value = datum.build(cx);
        let r6rs = printed(cx, value, Style { dialect: Dialect::R6rs, ..Style::WRITE });
        for text in [printer::write_string(cx, value), r6rs, printer::pretty(cx, value).unwrap()] {
            let read = read_all(cx, &text).unwrap();
            prop_assert!(read.len() == 1 && data::equal(read[0], value), "{text}");
        }
    }

    #[test]
    fn any_graph_of_pairs_reads_back(links in prop::collection::vec((0..8_usize, 0..8_usize), 1..8)) {
        let cx = &mut new_machine(Default::default());
        let pairs: Vec<Word> = links.iter().map(|_| cx.cons(Word::NULL, Word::NULL)).collect();
        let node = |index: usize| pairs.get(index).copied().unwrap_or(Word::index(index));
        for (pair, &(car, cdr)) in pairs.iter().filter_map(|pair| pair.as_pair()).zip(&links) {
            pair.set_car(cx, node(car));
            pair.set_cdr(cx, node(cdr));
        }
        let shared = printed(cx, pairs[0], Style { sharing: Sharing::All, ..Style::WRITE });
        prop_assert_eq!(rewritten(&shared), shared);
        let text = printer::write_string(cx, pairs[0]);
        prop_assert!(data::equal(read_all(cx, &text).unwrap()[0], pairs[0]), "{text}");
    }

    #[test]
    fn a_port_reads_what_a_whole_text_does(text in SOUP, size in 1..5_usize) {
        let cx = &mut new_machine(Default::default());
        let whole = read_all(cx, &text).ok();
        let pieces =
            fed_in_pieces(text.as_bytes(), size, Transcoder::NATIVE, |port| port.next_datum(cx));
        let [whole, pieces] = [whole, pieces.ok()].map(|data| data.map(|data| cx.list(&data)));
        let written = |list: Option<Word>| list.map(|list| printer::write_string(cx, list));
        prop_assert_eq!(written(pieces), written(whole));
    }

    #[test]
    fn decoding_does_not_depend_on_how_bytes_arrive(
        bytes in prop::collection::vec(
            prop::sample::select(&b"\0\r\na\x85\xC2\xD8\xDC\xE2\x80\xA8\xF0\xFE\xFF"[..]), 0..12),
        codec in prop::sample::select(&[Codec::Latin1, Codec::Utf8, Codec::Utf16][..]),
        eol_style in prop::sample::select(&[EolStyle::None, EolStyle::CrLf][..]),
    ) {
        let cx = &new_machine(Default::default());
        let transcoder = Transcoder { codec, eol_style, error_mode: ErrorMode::Replace };
        let text = |size| {
            let chars = fed_in_pieces(&bytes, size, transcoder, |port| port.next_char(cx, true));
            String::from_iter(chars.unwrap())
        };
        prop_assert_eq!(text(1), text(100));
        if transcoder == Transcoder::NATIVE {
            prop_assert_eq!(text(1), String::from_utf8_lossy(&bytes));
        }
    }

    #[test]
    fn any_bytes_are_read_or_refused_at_a_place_in_the_text(soup in SOUP, noise: Vec<u8>) {
        let bytes = [soup.as_bytes(), &noise].concat();
        let (text, error) = match reader::decode(&bytes) {
            Ok(text) => (text.clone(), read_all(&mut new_machine(Default::default()), &text).err()),
            Err(refusal) => (refusal.text, Some(refusal.error)),
        };
        prop_assert!(error.is_none_or(|error| text.get(error.range()).is_some()));
    }
}
