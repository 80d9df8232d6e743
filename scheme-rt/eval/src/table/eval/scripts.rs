//! What the expander puts around the forms of a script that shares them with `eval` and `load`.

use super::expanding;
use crate::declare::{Argument, List, primitives};
use crate::expander::options;
use crate::expander::running::{self, Segment};
use crate::image::{Image, Node};
use crate::machine::{Cx, Fault, Outcome};
use crate::source::SourceFile;
use crate::value::{Bytevector, Str, Symbol, Vector, Word};
use std::path::Path;
use std::rc::Rc;

primitives! {
    "%reveal!" => reveal, Calls;
    "%carry!" => carry, Writes;
    "%unchanged?" => is_unchanged, Calls;
    "%path-to-load" => path_to_load, Writes;
    "%rebind!" => rebind, Writes;
    "%diverged?" => has_diverged, Calls;
    "%inherit!" => inherit, Writes;
    "%thaw!" => thaw, Calls;
}

fn reveal(cx: &mut Cx, segment: Word) -> Outcome<Word> {
    let found = segment.as_native::<Segment>();
    let segment = found.ok_or_else(|| Fault::wrong_type("definitions", segment))?;
    Ok(expanding(cx, move |cx| {
        running::reveal(cx, &segment);
        Ok(Word::UNSPECIFIED)
    }))
}

/// Takes vectors of a name, a path, a text, and whether to fold its case.
fn carry(cx: &mut Cx, files: List) -> Outcome<()> {
    for file in files.items() {
        let &[name, path, text, folds_case] = Vector::check(file)?.items() else {
            return Err(Fault::wrong_type("a file's description", file));
        };
        let text = String::from_utf8_lossy(Bytevector::check(text)?.bytes());
        let file = SourceFile::new(&Str::check(path)?.text(), text, false);
        running::carry(cx, Str::check(name)?.text(), file, folds_case.is_true());
    }
    Ok(())
}

/// The name that a `load` gives, and the paths of its file and of those that it includes.
fn places(list: List) -> Outcome<(String, Vec<String>)> {
    let mut texts = list.items().map(|item| Str::check(item).map(Str::text));
    let name = texts.next().ok_or_else(|| Fault::wrong_type("a list of paths", list.word))??;
    Ok((name, texts.collect::<Outcome<_>>()?))
}

fn is_unchanged(cx: &mut Cx, list: List) -> Outcome<Word> {
    let (name, paths) = places(list)?;
    Ok(expanding(cx, move |cx| Ok(Word::boolean(running::is_unchanged(cx, &name, &paths)))))
}

fn path_to_load(cx: &mut Cx, list: List) -> Outcome<Str> {
    let (name, paths) = places(list)?;
    let is_there = options(cx).loader.is_file(Path::new(&name));
    Ok(cx.string(paths.first().filter(|_| !is_there).unwrap_or(&name)))
}

fn names(cx: &Cx, symbols: List) -> Outcome<Vec<Rc<str>>> {
    symbols.items().map(|item| Ok(cx.symbols.name(Symbol::check(item)?).clone())).collect()
}

fn rebind(cx: &mut Cx, symbols: List) -> Outcome<()> {
    names(cx, symbols).map(|names| running::rebind(cx, names))
}

fn has_diverged(cx: &mut Cx, mentions: List) -> Outcome<Word> {
    let names = names(cx, mentions)?;
    Ok(expanding(cx, move |cx| Ok(Word::boolean(running::is_any_rebound(cx, &names)))))
}

/// Gives the variable with the first key the value of that with the second, if it has one.
fn inherit(cx: &mut Cx, keys: List) -> Outcome<()> {
    if let [own, hidden] = &names(cx, keys)?[..] {
        let value = cx.cell(hidden).get();
        cx.cell(own).set(value);
    }
    Ok(())
}

fn thaw(cx: &mut Cx, pool: Vector, index: usize, image: Image, needs: usize) -> Word {
    let pool = cx.root(pool.word());
    expanding(cx, move |cx| {
        let object = running::thaw(cx, image, needs as Node).map_err(|it| it.into_fault(cx))?;
        Vector::check(pool.get())?.set(cx, index, object);
        Ok(object)
    })
}
