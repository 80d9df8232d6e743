//! Splits a program among libraries, scripts, `load` and `eval`. Each of its units goes to one
//! place, and sees those before it.

use super::program::{Expr, PRELUDE, Piece};
use fastrand::Rng;
use std::fmt::Write;
use std::fs;
use std::path::Path;

const IMPORTS: &str = "(rnrs) (rnrs mutable-pairs) (only (rnrs r5rs) quotient remainder modulo)";
const EXPORTS: &str = "make-cell make-tagged cell? cell-count cell-weight cell-weight-set! hide few \
    note identities try put! evaluate";
const HELPERS: &str = "
(define-syntax put! (syntax-rules () ((_ variable value) (set! variable value))))
(define (evaluate text)
  (eval (read (open-string-input-port text)) (interaction-environment)))";

/// The files of a batch. Libraries are in `lib`, and those that a run may read are in `path` too.
pub struct Files<'a> {
    pub directory: &'a Path,
    pub rng: Rng,
}

/// A program whose libraries have been written.
pub struct Split {
    /// The names of its first units, which are libraries. The first `compiled` are to be.
    pub libraries: Vec<String>,
    pub compiled: usize,
    /// The text of the others.
    pub rest: Vec<String>,
    /// A form that runs it, and writes its line.
    pub start: String,
}

impl Files<'_> {
    pub fn new(directory: &Path, seed: u64) -> Files<'_> {
        let files = Files { directory, rng: Rng::with_seed(seed) };
        let (_, definitions) = PRELUDE.split_once('\n').expect("the imports are one line");
        let imports = format!("{IMPORTS} (scheme eval) (scheme repl)");
        let library = format!("(library (prelude) (export {EXPORTS}) (import {imports})");
        files.write("lib/prelude.sls", &format!("{library}\n{definitions}{HELPERS})"));
        files
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.directory.join(name);
        fs::create_dir_all(path.parent().expect("it is in the directory")).expect("a new folder");
        fs::write(path, text).expect("a writable directory");
    }

    pub fn split(&mut self, program: &Expr, slot: usize) -> Split {
        let units: Vec<_> = program.children().map(|(_, unit)| unit).collect();
        let count = self.rng.usize(1..=units.len());
        let compiled = self.rng.usize(1..=count + 2).min(count);
        let mut libraries = Vec::new();
        for (number, unit) in units[..count].iter().enumerate() {
            let name = format!("p{slot}u{number}");
            let text = self.library(&name, unit, slot, &libraries);
            self.write(&format!("lib/{name}.sls"), &text);
            // The source of a compiled library must lead to the same instance.
            if number >= compiled || self.rng.bool() {
                self.write(&format!("path/{name}.sls"), &text);
            }
            libraries.push(name);
        }
        let rest = units[count..].iter().map(|unit| unit.text(slot)).collect();
        Split { libraries, compiled, rest, start: format!("(try main{slot})") }
    }

    /// A variable that others assign is exported as a macro that stands for it.
    fn library(&mut self, name: &str, unit: &Expr, slot: usize, earlier: &[String]) -> String {
        let mut exports = format!("(rename (ready ready-{name}))");
        let mut body = unit.text(slot) + "\n(define (ready) #t)";
        for piece in &unit.pieces {
            let Piece::Export(variable, is_assigned) = piece else { continue };
            let variable = variable.text(slot);
            if !is_assigned {
                write!(exports, " {variable}").unwrap();
                continue;
            }
            write!(exports, " (rename ({variable}.macro {variable}))").unwrap();
            let transformer = match self.rng.bool() {
                true => "(identifier-syntax (it VARIABLE) ((set! it e) (put! VARIABLE e)))",
                false => {
                    "(make-variable-transformer (lambda (form) (syntax-case form (set!)
                       ((set! _ e) #'(put! VARIABLE e)) ((_ . operands) #'(VARIABLE . operands))
                       (_ #'VARIABLE))))"
                }
            };
            let transformer = transformer.replace("VARIABLE", &variable);
            write!(body, "\n(define-syntax {variable}.macro {transformer})").unwrap();
        }
        let earlier = names(earlier);
        format!(
            "(library ({name}) (export {exports}) (import {IMPORTS} (prelude) {earlier})\n{body})"
        )
    }

    /// Some of a program's libraries, in any order.
    pub fn some_of<'s>(&mut self, libraries: &'s [String]) -> Vec<&'s String> {
        let mut chosen: Vec<_> = libraries.iter().filter(|_| self.rng.bool()).collect();
        self.rng.shuffle(&mut chosen);
        chosen
    }

    /// Top-level forms that import the program's libraries, and define the rest of it. Code is
    /// compiled only if all that it may refer to is.
    pub fn script_forms(&mut self, program: &Split, slot: usize) -> String {
        let is_compiled = program.compiled == program.libraries.len() && self.rng.u8(..4) > 0;
        let (known, unknown) = program.libraries.split_at(program.compiled);
        let mut forms = match is_compiled {
            true => format!("(import {})\n", names(known)),
            false => format!("(eval '(import {}) (interaction-environment))\n", names(known)),
        };
        forms += &evaluating(&format!("(import {})", names(unknown)));
        for (number, unit) in program.rest.iter().enumerate() {
            let file = format!("p{slot}f{number}.scm");
            self.write(&file, unit);
            forms += &match self.rng.u8(..if is_compiled { 6 } else { 2 }) {
                0 => evaluating(&format!("(begin {unit})")),
                1 => format!("(load (string-copy {file:?}))\n"),
                2 | 3 => format!("(load {file:?})\n"),
                _ => format!("{unit}\n"),
            };
        }
        forms
    }
}

pub fn names(libraries: &[String]) -> String {
    libraries.iter().map(|name| format!("({name})")).collect::<Vec<_>>().join(" ")
}

/// A form that evaluates another, of which the compiler learns nothing.
pub fn evaluating(form: &str) -> String {
    format!("(evaluate {form:?})\n")
}

pub fn instantiating(library: &str) -> String {
    format!("(eval 0 (environment '({library})))")
}

pub const SCRIPT_START: &str = "(define started #t)\n(import (prelude))\n";

/// Writes `main.scm`, a script. Before it starts, a library instantiates others through `eval`.
pub fn write_script(files: &mut Files, programs: &[Expr]) {
    let (mut early, mut forms) = (String::new(), String::new());
    for (slot, program) in programs.iter().enumerate() {
        let program = files.split(program, slot);
        early.extend(
            files.some_of(&program.libraries).iter().map(|it| evaluating(&instantiating(it))),
        );
        forms += &files.script_forms(&program, slot);
        forms += &evaluating(&program.start);
    }
    files
        .write("lib/early.sls", &format!("(library (early) (export) (import (prelude))\n{early})"));
    files.write("main.scm", &format!("{SCRIPT_START}(import (early))\n{forms}"));
}
