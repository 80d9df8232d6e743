//! Builds a program's code where others can reach it: in a script that uses `eval`, and as a module.

use crate::program::Program;
use scheme_tests::{Finish, build_afresh, root, target_directory, user_cargo};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fs};

const HOST: &str = "scheme_rt::include_module!(subject);
fn main() -> scheme_rt::Result<()> {
    subject::start(&mut scheme_rt::Context::new())
}";
const BUILD: &str = r#"fn main() {
    scheme_transpiler::Build::new().file("subject.sls").compile().unwrap();
}"#;

pub fn with_eval(program: &Program, output: &Path) -> Result<Duration, String> {
    let (script, body) = (output.with_extension("scm"), program.body().unwrap_or(&program.text));
    let text = format!("(eval 0 (interaction-environment))\n{body}");
    fs::write(&script, text).map_err(|error| error.to_string())?;
    build_afresh(&script, output, "3")
}

pub fn as_module(program: &Program, output: &Path) -> Result<Duration, String> {
    let (directory, checkout) = (output.with_extension("crate"), root().display());
    let manifest = format!(
        "package = {{ name = 'subject', edition = '2024' }}
         dependencies.scheme-rt.path = '{checkout}/scheme-rt'
         build-dependencies.scheme-transpiler = {{ path = '{checkout}/transpiler', default-features = false }}"
    );
    let text = &program.text[program.imports_start().ok_or("a library needs imports")?..];
    let (imports, body) = text.split_once('\n').unwrap_or_default();
    let library =
        format!("(library (subject) (export start) {imports}\n(define (start) #t)\n{body})");
    let files = [
        ("Cargo.toml", &*manifest),
        ("build.rs", BUILD),
        ("src/main.rs", HOST),
        ("subject.sls", &library),
    ];
    fs::create_dir_all(directory.join("src"))
        .and_then(|()| {
            files.iter().try_for_each(|(name, text)| fs::write(directory.join(name), text))
        })
        .map_err(|error| error.to_string())?;
    let start = Instant::now();
    user_cargo(&directory, "build").arg("--release").finish().checked()?;
    let built = format!("tmp/embedding/release/subject{}", env::consts::EXE_SUFFIX);
    fs::copy(target_directory().join(built), output).map_err(|error| error.to_string())?;
    Ok(start.elapsed())
}
