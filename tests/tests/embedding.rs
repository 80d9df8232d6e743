//! Users' crates, built by plain cargo outside the checkout.

use scheme_tests::{root, user_cargo as cargo};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn write(path: PathBuf, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn copy_from_checkout(from: &str, to: &Path, names: &[&str]) {
    for name in names {
        write(to.join(name), &fs::read_to_string(root().join(from).join(name)).unwrap());
    }
}

/// The output of a command that succeeds without a warning.
#[track_caller]
fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !errors.contains("warning"), "{command:?}\n{errors}");
    String::from_utf8(output.stdout).unwrap()
}

fn generate(directory: &Path, arguments: &[&str]) -> Command {
    let mut command = scheme_tests::scm2rs();
    command.arg("crate").args(arguments).current_dir(directory);
    command
}

fn contents(directory: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut pending) = (BTreeMap::new(), vec![directory.to_owned()]);
    while let Some(path) = pending.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => {
                files
                    .insert(path.strip_prefix(directory).unwrap().into(), fs::read(&path).unwrap());
            }
        }
    }
    files
}

#[test]
fn the_example_crates_print_what_they_should() {
    for name in ["build-script", "guided-tour", "macro", "shop-rules"] {
        let example = root().join("examples").join(name);
        let expected = fs::read_to_string(example.join("expected.txt")).unwrap();
        assert_eq!(succeed(&mut cargo(&example, "run")), expected);
    }
}

#[test]
fn the_server_answers_rightly_through_errors_and_cancellations() {
    let mut load = cargo(&root().join("examples/server"), "run");
    assert!(succeed(load.args(["--bin", "load", "1000"])).ends_with("right answers: 1000\n"));
}

#[test]
fn generated_crates_build_after_a_move() {
    let scratch = tempfile::tempdir().unwrap();
    let (first, moved) = (scratch.path().join("first"), scratch.path().join("moved \"é\""));
    copy_from_checkout(
        "examples/generated-crate",
        &first,
        &["Cargo.toml", "roman.sld", "src/main.rs"],
    );
    succeed(&mut generate(&first, &["roman.sld", "-o", "roman"]));
    fs::rename(&first, &moved).unwrap();
    let expected = include_str!("../../examples/generated-crate/expected.txt");
    assert_eq!(succeed(&mut cargo(&moved, "run")), expected);
    let library = fs::read_to_string(moved.join("roman/src/lib.rs")).unwrap();
    assert!(library.contains("/// Whether the Romans could write `n`."));

    let program = "(import (scheme base) (scheme write) (scheme process-context) (roman))
                   (display (number->roman (string->number (cadr (command-line)))))";
    write(moved.join("8 numerals.scm"), program);
    let arguments = ["8 numerals.scm", "-o", "../binary", "--runtime-path", "roman/scheme-rt"];
    succeed(&mut generate(&moved, &arguments));
    assert_eq!(succeed(cargo(&scratch.path().join("binary"), "run").arg("14")), "XIV");
}

#[test]
fn a_crate_is_the_same_from_anywhere_and_spares_other_files() {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    for place in ["a", "b"] {
        write(
            path(place).join("src/main.scm"),
            "(import (rnrs) (roman)) (display (number->roman 4))",
        );
        copy_from_checkout("examples/generated-crate", &path(place).join("lib"), &["roman.sld"]);
    }
    succeed(&mut generate(&path("a"), &["src/main.scm", "-L", "lib", "-o", "out"]));
    let from_afar = || {
        let mut command = generate(scratch.path(), &["b/src/main.scm", "-o", "b/out", "-L"]);
        command.arg(path("b/lib"));
        command
    };
    succeed(&mut from_afar());
    succeed(&mut from_afar());
    assert!(contents(&path("a/out")) == contents(&path("b/out")));

    write(path("b/out/src/main.rs"), "mine");
    let refusal = from_afar().output().unwrap();
    assert!(!refusal.status.success());
    assert!(String::from_utf8_lossy(&refusal.stderr).contains("main.rs has been edited"));
    assert_eq!(fs::read_to_string(path("b/out/src/main.rs")).unwrap(), "mine");
}

const MANIFEST: &str = r#"
[package]
name = "user"
edition = "2021"

[dependencies]
scheme-macro = { SOURCE scheme-macro }
scheme-rt = { SOURCE scheme-rt }

[build-dependencies]
scheme-transpiler = { SOURCE transpiler, default-features = false }
"#;

const BUILD_SCRIPT: &str = r#"
fn main() -> Result<(), scheme_transpiler::BuildError> {
    scheme_transpiler::Build::new().directory("scheme").library_path("vendor").compile()
}
"#;

const MAIN: &str = r#"
//! A crate that is strict about lints.
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, clippy::pedantic)]

scheme_rt::include_module!(pub deep_built);
scheme_macro::include_scheme!("included.sld");

fn main() -> scheme_rt::Result<()> {
    let mut cx = scheme_rt::Context::new();
    let (built, included): (u8, u8) = (deep_built::n(&mut cx)?, included::n(&mut cx)?);
    let sum: u8 = scheme_macro::scheme! { (apply + (map {|n: u8| n * 2} {[built, included]})) }?;
    print!("{sum}");
    Ok(())
}
"#;

/// A crate that uses all three packages, from where `source` says each folder of the checkout is.
fn write_user_crate(directory: &Path, source: impl Fn(&str) -> String) {
    let located = |text: String, folder| text.replace(&format!("SOURCE {folder}"), &source(folder));
    let manifest =
        ["scheme-macro", "scheme-rt", "transpiler"].into_iter().fold(MANIFEST.into(), located);
    let library =
        |name, rest| format!("(define-library {name} (import (scheme base)) (export n) {rest})");
    for (name, text) in [
        ("Cargo.toml", manifest),
        ("build.rs", BUILD_SCRIPT.into()),
        ("src/main.rs", MAIN.into()),
        ("scheme/deep/built.sld", library("(deep built)", "(import (vendored))")),
        ("scheme/fragment.scm", "(not a library)".into()),
        ("vendor/vendored.sld", library("(vendored)", r#"(include "n.scm")"#)),
        ("vendor/n.scm", "(define n 1)".into()),
        ("src/included.sld", library("(included)", r#"(include "n.scm")"#)),
        ("src/n.scm", "(define n 10)".into()),
    ] {
        write(directory.join(name), &text);
    }
}

#[test]
fn cargo_follows_every_included_file() {
    let scratch = tempfile::tempdir().unwrap();
    let user = scratch.path();
    write_user_crate(user, |folder| format!("path = {:?}", root().join(folder)));
    assert_eq!(succeed(&mut cargo(user, "run")), "22");
    succeed(&mut cargo(user, "clippy"));
    write(user.join("vendor/n.scm"), "(define n 2)");
    assert_eq!(succeed(&mut cargo(user, "run")), "24");
    write(user.join("src/n.scm"), "(define n 20)");
    assert_eq!(succeed(&mut cargo(user, "run")), "44");

    write(user.join("vendor/n.scm"), "(define n (lenght '()))");
    let errors = String::from_utf8(cargo(user, "run").output().unwrap().stderr).unwrap();
    assert!(errors.contains("vendor/n.scm:1:12") && errors.contains("`length`"), "{errors}");
}

#[test]
fn a_crate_has_code_for_each_platform_that_it_asks_about() {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    let program = r#"(display (cond-expand (windows "FOR-WINDOWS") ((and unix (not chibi)) "FOR-UNIX")
                                          (else (syntax-error "no such platform"))))"#;
    write(path("which.scm"), program);
    let mut command = generate(scratch.path(), &["which.scm", "-o", "which", "--runtime-path"]);
    succeed(command.arg(root()));
    assert_eq!(succeed(&mut cargo(&path("which"), "run")), "FOR-UNIX");
    let read = |name: &str| fs::read_to_string(path("which/src").join(name)).unwrap();
    let main = read("main.rs");
    assert!(main.contains("#[cfg(all(target_os = \"windows\"))]\nmod platform_2;"), "{main}");
    assert!(read("platform_2.rs").contains("FOR-WINDOWS") && main.contains("no such platform"));
}

#[test]
fn a_crate_with_a_runtime_version_can_be_packaged() {
    let scratch = tempfile::tempdir().unwrap();
    write(scratch.path().join("first.sld"), FIRST);
    write(scratch.path().join("main.scm"), "(display 1)");
    let runtime = root().join("scheme-rt");
    let beside = ["--runtime-path", runtime.to_str().unwrap()];
    for (source, name, more) in [("first.sld", "library", &beside[..]), ("main.scm", "binary", &[])]
    {
        let arguments = [source, "-o", name, "--runtime-version", env!("CARGO_PKG_VERSION")];
        succeed(generate(scratch.path(), &arguments).args(more));
        // The checkout stands in for the registry.
        let mut package = cargo(&scratch.path().join(name), "package");
        succeed(package.arg("--config").arg(format!("patch.crates-io.scheme-rt.path={runtime:?}")));
    }
}

/// A crate with these files, which depends on the macros and the runtime.
fn write_macro_crate(directory: &Path, name: &str, more: &str, files: &[(&str, &str)]) {
    let [macros, runtime] = ["scheme-macro", "scheme-rt"].map(|folder| root().join(folder));
    let manifest = format!(
        "package = {{ name = {name:?}, edition = '2024' }}\n[dependencies]\n\
         macros = {{ package = 'scheme-macro', path = {macros:?} }}\n\
         my-rt = {{ package = 'scheme-rt', path = {runtime:?} }}\n{more}"
    );
    write(directory.join("Cargo.toml"), &manifest);
    files.iter().for_each(|(name, text)| write(directory.join(name), text));
}

const FIRST: &str =
    "(define-library (first) (import (scheme base)) (export of) (begin (define (of x) (car x))))";

#[test]
fn dependencies_may_be_renamed_and_paths_remapped() {
    let scratch = tempfile::tempdir().unwrap();
    let main = r#"
        my_rt::include_module!(first);
        mod included { macros::include_scheme!("../scheme/first.sld"); }
        fn main() {
            let cx = &mut my_rt::Context::new();
            let inline: my_rt::Result<u8> = macros::scheme! { cx, (car {1}) };
            for error in [inline, included::first::of(&mut my_rt::Context::new(), 1)] {
                println!("{}", error.unwrap_err().position().unwrap().file);
            }
            print!("{}", first::of::<u8>(cx, [7]).unwrap());
        }"#;
    let transpiler = root().join("transpiler");
    let more = format!(
        "[build-dependencies]\nscheme-transpiler = {{ path = {transpiler:?}, default-features = false }}"
    );
    let files = [("build.rs", BUILD_SCRIPT), ("src/main.rs", main), ("scheme/first.sld", FIRST)];
    write_macro_crate(scratch.path(), "renamed", &more, &files);
    succeed(cargo(scratch.path(), "rustc").args(["--", "--remap-path-prefix=src=/redacted"]));
    let built = Path::new(env!("CARGO_TARGET_TMPDIR")).join("embedding/debug/renamed");
    let expected = "/redacted/main.rs\n/redacted/../scheme/first.sld\n7";
    assert_eq!(succeed(&mut Command::new(built)), expected);
}

/// Code whose types depend on both macros, in a folder that only its own place leads to.
const EDITED: &str = r#"
macros::include_scheme!("first.sld" as included);
macros::scheme! {
    (define-library (count-up)
      (import (scheme base) (first))
      (export next-after small?)
      (begin
        /// One more than the first.
        (define (next-after numbers) (- (of numbers) -1))
        (define (small? n) (<= n 1/2))))
}
pub fn sum(cx: &mut my_rt::Context, n: i64) -> my_rt::Result<i64> {
    let depth: i64 =
        macros::scheme! { (let count-down ([i {n}]) (if (zero? i) 0 (+ 1 (count-down (- i 1))))) }?;
    let is_small: bool = count_up::is_small(cx, included::of::<i64>(&mut my_rt::Context::new(), [n])?)?;
    Ok(depth + count_up::next_after::<i64>(cx, [n])? + i64::from(is_small))
}
"#;

#[test]
fn the_macros_work_where_every_span_is_empty() {
    // Called at the very start of a file, this gives its tokens the spans that rust-analyzer does.
    let eraser = "use proc_macro::*;
        #[proc_macro]
        pub fn erase(tokens: TokenStream) -> TokenStream {
            tokens.into_iter().map(|mut token| {
                if let TokenTree::Group(group) = &token {
                    token = Group::new(group.delimiter(), erase(group.stream())).into();
                }
                token.set_span(Span::call_site().start());
                token
            }).collect()
        }";
    let scratch = tempfile::tempdir().unwrap();
    let files = [
        (
            "eraser/Cargo.toml",
            "package = { name = 'eraser', edition = '2024' }\nlib.proc-macro = true",
        ),
        ("eraser/src/lib.rs", eraser),
        ("src/lib.rs", "pub mod deep;"),
        ("src/deep/mod.rs", &format!("eraser::erase! {{ {EDITED} }}")),
        ("src/deep/first.sld", FIRST),
    ];
    write_macro_crate(scratch.path(), "erased", "eraser.path = 'eraser'", &files);
    succeed(&mut cargo(scratch.path(), "build"));
}

#[test]
#[ignore = "needs rust-analyzer"]
fn rust_analyzer_finds_only_the_real_mistake() {
    let scratch = tempfile::tempdir().unwrap();
    let files = [
        ("src/lib.rs", "pub mod deep;\npub fn f() { let _ = deep::count_up::is_small::<bool>(); }"),
        ("src/deep/mod.rs", EDITED),
        ("src/deep/first.sld", FIRST),
    ];
    write_macro_crate(scratch.path(), "analysed", "", &files);
    let mut analyzer = Command::new("rust-analyzer");
    analyzer.args(["diagnostics", "."]).current_dir(&scratch);
    let settings = cargo(scratch.path(), "check");
    analyzer.envs(settings.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let report = String::from_utf8(analyzer.output().unwrap().stdout).unwrap();
    let errors: Vec<_> = report.lines().filter(|line| line.contains(": Error ")).collect();
    assert!(matches!(errors[..], [only] if only.contains("expected 2 arguments")), "{report}");
}

#[test]
#[ignore = "builds the committed tree from scratch"]
fn the_packages_work_by_git_url() {
    let scratch = tempfile::tempdir().unwrap();
    let (clone, user) = (scratch.path().join("clone"), scratch.path().join("user"));
    succeed(Command::new("git").args(["clone", "--quiet"]).args([root(), &clone]));
    write_user_crate(&user, |_| format!("git = \"file://{}\"", clone.display()));
    succeed(&mut cargo(&user, "fetch"));
    fs::remove_dir_all(clone).unwrap();
    assert_eq!(succeed(&mut cargo(&user, "run")), "22");
}

#[test]
fn a_build_compiles_each_library_once_wherever_its_modules_are_included() {
    let scratch = tempfile::tempdir().unwrap();
    let (path, checkout) = (|name: &str| scratch.path().join(name), root().display());
    copy_from_checkout(
        "scheme-macro/tests",
        scratch.path(),
        &["scheme/hooks.sld", "scheme/app.sld"],
    );
    write(path("scheme/left-out.sld"), "(library (left-out) (export) (import (hooks)))");
    let manifest = format!(
        "package = {{ name = 'once', edition = '2024' }}
         dependencies.scheme-rt.path = '{checkout}/scheme-rt'
         build-dependencies.scheme-transpiler = {{ path = '{checkout}/transpiler', default-features = false }}"
    );
    write(path("Cargo.toml"), &manifest);
    let build =
        r#"fn main() { scheme_transpiler::Build::new().directory("scheme").compile().unwrap() }"#;
    write(path("build.rs"), build);
    write(path("src/lib.rs"), "#![forbid(unsafe_code)] scheme_rt::include_module!(pub app);");
    let main = r#"#![forbid(unsafe_code)]
        mod deep { scheme_rt::include_module!(pub app); }
        fn main() -> scheme_rt::Result<()> {
            scheme_rt::include_module!(hooks);
            let cx = &mut scheme_rt::Context::new();
            let markers: [scheme_rt::Value; 2] = [once::app::finish(cx)?, deep::app::finish(cx)?];
            for marker in markers {
                print!("{} ", hooks::is_end_marker::<bool>(cx, marker)?);
            }
            print!("{} ", deep::app::check::<bool>(cx)?);
            print!("{} ", deep::app::quiet::<i64>(cx)?);
            print!("{}", cx.eval::<i64>("(import (hooks)) (add-hook! car) (hook-count)")?);
            Ok(eprint!("{}", env!("OUT_DIR")))
        }"#;
    write(path("src/main.rs"), main);
    let output = cargo(scratch.path(), "run").output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "true true true 0 1", "{errors}");
    let has_code = |text: &&Vec<u8>| String::from_utf8_lossy(text).contains("`remove-hook!`: ");
    assert_eq!(contents(Path::new(&errors)).values().filter(has_code).count(), 1);
}
