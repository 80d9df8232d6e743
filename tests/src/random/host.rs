//! A Rust crate that holds a batch of split programs as separate modules, and runs them.

use super::program::Expr;
use super::split::{Files, SCRIPT_START, evaluating, instantiating, names};
use crate::{Finish, root, user_cargo};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

/// How many builds the build script makes. Each has its own copy of what its libraries import.
const BUILDS: usize = 2;

const MAIN: &str = r#"
fn main() -> scheme_rt::Result<()> {
    let mut builder = scheme_rt::Context::builder().library_path("path");
    if std::env::var("SCM2RS_STRESS").is_ok_and(|value| value == "1") {
        builder = builder.stress();
    }
    let cx = &mut builder.build();
    cx.eval::<()>("(import (prelude))")?;
    PROGRAMS.iter().try_for_each(|program| program(cx))
}"#;

#[derive(Default)]
struct Crate {
    builds: [String; BUILDS],
    modules: String,
}

impl Crate {
    /// Compiles a file in one of the builds, or with a macro.
    fn compile(&mut self, files: &mut Files, name: &str, file: &str) {
        match self.builds.get_mut(files.rng.usize(..=BUILDS)) {
            Some(build) => {
                write!(build, ".file({file:?})").unwrap();
                writeln!(self.modules, "scheme_rt::include_module!({name});")
            }
            None => writeln!(self.modules, "scheme_macro::include_scheme!({file:?});"),
        }
        .unwrap();
    }

    /// The statements that run one program.
    fn program(&mut self, files: &mut Files, program: &Expr, slot: usize) -> String {
        let (program, mut calls) = (files.split(program, slot), String::new());
        let eval = |text: &str| format!("cx.eval::<()>({text:?})?; ");
        let compiled = &program.libraries[..program.compiled];
        compiled.iter().for_each(|name| self.compile(files, name, &format!("lib/{name}.sls")));
        for name in files.some_of(&program.libraries) {
            calls += &match compiled.contains(name) && files.rng.bool() {
                true => format!("{name}::ready_{name}::<()>(cx)?; "),
                false => eval(&instantiating(name)),
            };
        }
        if files.rng.u8(..3) == 0 {
            let (name, forms) = (format!("p{slot}"), files.script_forms(&program, slot));
            let file = format!("lib/{name}.scm");
            files.write(&file, &format!("{SCRIPT_START}{forms}{}", evaluating("0")));
            self.compile(files, &name, &file);
            write!(calls, "{name}::run::<()>(cx)?; ").unwrap();
        } else {
            calls += &eval(&format!(
                "(import {}) {}",
                names(&program.libraries),
                program.rest.join(" ")
            ));
        }
        calls + &eval(&program.start)
    }
}

pub fn write_crate(files: &mut Files, programs: &[Expr]) {
    let (mut host, mut calls) = (Crate::default(), String::new());
    for (slot, program) in programs.iter().enumerate() {
        writeln!(calls, "|cx| {{ {} Ok(()) }},", host.program(files, program, slot)).unwrap();
    }
    let kind = "&[fn(&mut scheme_rt::Context) -> scheme_rt::Result<()>]";
    files.write(
        "src/main.rs",
        &format!("{}const PROGRAMS: {kind} = &[\n{calls}];{MAIN}", host.modules),
    );
    let builds = host.builds.iter().filter(|files| !files.is_empty());
    let builds =
        builds.map(|files| format!("scheme_transpiler::Build::new(){files}.compile().unwrap();"));
    files.write("build.rs", &format!("fn main() {{ {} }}", builds.collect::<String>()));
    let (checkout, name) = (root().display(), package_name(files.directory));
    let manifest = format!(
        "package = {{ name = '{name}', edition = '2024' }}
         [dependencies]
         scheme-rt.path = '{checkout}/scheme-rt'
         scheme-macro.path = '{checkout}/scheme-macro'
         [build-dependencies]
         scheme-transpiler = {{ path = '{checkout}/transpiler', default-features = false }}"
    );
    files.write("Cargo.toml", &manifest);
}

/// Crates that share a target directory need names of their own.
fn package_name(directory: &Path) -> String {
    format!("host-{}", crate::stem(directory).replace('.', "").to_lowercase())
}

/// Builds the crate at each of the optimisation levels.
pub fn build(directory: &Path, levels: &[&str]) -> Result<Vec<PathBuf>, String> {
    let name = package_name(directory);
    let cargo = |subcommand| {
        let mut cargo = user_cargo(directory, subcommand);
        // A long run repays the time that it takes to optimise the compiler.
        if !cfg!(debug_assertions) {
            cargo.env("CARGO_TARGET_DIR", crate::target_directory().join("random-hosts"));
            cargo.args(["--config", "profile.dev.package.'*'.opt-level=2"]);
        }
        cargo
    };
    let build = |level: &&str| {
        let executable = directory.join(format!("host-{level}"));
        let mut rustc = cargo("rustc");
        rustc.args([
            "--message-format=json-render-diagnostics",
            "--",
            &format!("-Copt-level={level}"),
        ]);
        let finished = rustc.finish();
        let built = finished.checked()?.lines().find_map(|line| {
            Some(PathBuf::from(
                serde_json::from_str::<serde_json::Value>(line).ok()?["executable"].as_str()?,
            ))
        });
        fs::copy(built.ok_or("cargo named no executable")?, &executable)
            .map_err(|it| it.to_string())?;
        Ok(executable)
    };
    let executables = levels.iter().map(build).collect();
    cargo("clean").args(["--package", &name]).finish();
    executables
}
