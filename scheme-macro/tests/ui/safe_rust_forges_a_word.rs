#![forbid(unsafe_code)]

use scheme_rt::compiled::{self as rt, Word};

fn main() {
    let _ = Word::from_bits(1);
    let _ = rt::small_add(Word::fixnum(512), Word::TRUE);
    let _ = rt::integer_to_char(Word::fixnum(0xD800));
}
