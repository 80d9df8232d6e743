//! Instantiating libraries, and thawing the constants that are not plain data.

use crate::declare::{Argument, primitives};
use crate::image::{self, Image, Node, Reader, Tag, Thawed, Thawer};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Symbol, Vector, Word};

primitives! {
    "%begin-unit!" => begin_unit = Cx::begin_unit, Writes;
    "%end-unit!" => end_unit = Cx::end_unit, Writes;
    "%instantiate!" => instantiate, Calls;
    "%provide!" => provide, Writes;
    "%thaw-object!" => thaw_object, Writes;
}

impl Argument for Image {
    const EXPECTED: &'static str = "an image";

    fn from_word(word: Word) -> Option<Image> {
        word.as_native::<Image>().map(|native| *native)
    }
}

/// Runs the body that another module has for a library. Top-level code pushes its frames on the
/// heap, so no native one may be below it.
fn instantiate(cx: &mut Cx, key: Symbol) -> Outcome<Word> {
    let body = {
        let key = cx.symbols.name(key).clone();
        crate::module::compiled_unit(cx, &key)
    };
    let body = body.ok_or_else(|| Fault::assertion("this library is not linked", &[key.word()]))?;
    Ok(cx.on_trampoline(move |cx| Ok(cx.call(body, &[]))))
}

/// Says what a [`Tag::Reference`] refers to.
fn provide(cx: &mut Cx, image: Image, node: usize, value: Word) {
    Thawed::of(cx, image).set_value(cx, node as Node, value);
}

fn thaw_object(cx: &mut Cx, pool: Vector, index: usize, image: Image, node: usize) -> Word {
    thaw_into(cx, pool, index, image, node, image::thaw_object)
}

/// Thaws a constant, and keeps it in its library's pool.
pub fn thaw_into(
    cx: &mut Cx,
    pool: Vector,
    index: usize,
    image: Image,
    node: usize,
    make: fn(&mut Thawer, Tag, Reader) -> Word,
) -> Word {
    let mut thawer = Thawer::new(cx, image, make);
    let object = thawer.object(node as Node);
    thawer.finish();
    pool.set(cx, index, object);
    object
}
