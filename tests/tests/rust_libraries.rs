//! Rust files as libraries, in each way that a program is built.

use scheme_tests::{ENGINES, Finish, Folder, assert_mentions, copy_directory, root, user_cargo};
use std::process::Command;

const TOUR: &str = include_str!("../rust-libraries/tour.out");

fn copy_of(directory: &str) -> Folder {
    let folder = Folder::with(&[]);
    copy_directory(&root().join(directory), folder.0.path());
    folder
}

#[test]
fn every_kind_of_item_works_in_both_engines_and_the_repl() {
    let folder = copy_of("tests/rust-libraries");
    for engine in ["run", "run -O0", "run --interpret"] {
        for stress in ["0", "1"] {
            let mut run = folder.scm2rs(&format!("{engine} tour.scm"));
            assert_eq!(run.env("SCM2RS_STRESS", stress).finish().output(), TOUR, "{engine}");
        }
    }
    let output = folder.scm2rs("repl").finish_reading(folder.read("tour.scm")).output();
    assert_eq!(output.replace("./util", "util"), TOUR);
    assert!(!folder.path("tour.scm.lock").exists());
}

#[test]
fn an_executable_and_a_crate_need_no_sources() {
    let (folder, elsewhere) = (copy_of("tests/rust-libraries"), tempfile::tempdir().unwrap());
    let [executable, package] = ["tour", "package"].map(|name| elsewhere.path().join(name));
    folder.scm2rs("build -O0 tour.scm -o").arg(&executable).finish().output();
    folder
        .scm2rs("crate tour.scm --runtime-path")
        .arg(root())
        .arg("-o")
        .arg(&package)
        .finish()
        .output();
    drop(folder);
    assert_eq!(Command::new(executable).finish().output(), TOUR);
    let output = user_cargo(&package, "run").finish().output();
    assert_eq!(output.replace("src/rust/", ""), TOUR);
}

#[test]
fn a_strict_crate_calls_its_own_modules() {
    let (folder, checkout) = (Folder::with(&[]), root().display());
    copy_directory(&root().join("tests/rust-libraries"), &folder.path("src"));
    let manifest = format!(
        "package = {{ name = 'own-modules', edition = '2021' }}
         dependencies.scheme-rt = {{ path = '{checkout}/scheme-rt', features = ['derive'] }}
         build-dependencies.scheme-transpiler = {{ path = '{checkout}/transpiler', default-features = false }}"
    );
    folder.write("Cargo.toml", manifest);
    let build = r#"fn main() {
        scheme_transpiler::Build::new().file("src/tour.scm").file("src/linked.rs").compile().unwrap()
    }"#;
    folder.write("build.rs", build);
    folder.write("src/linked.rs", "pub fn answer() -> u8 { 42 }");
    let main = r#"#![forbid(unsafe_code)]
        #![deny(warnings)]
        mod linked;
        pub mod shop { pub mod stock; }
        pub mod util { pub mod codes; }
        scheme_rt::include_module!(tour);
        scheme_rt::include_module!(linked_rs);
        fn main() -> scheme_rt::Result<()> {
            let mut cx = scheme_rt::Context::new();
            tour::run::<()>(&mut cx)?;
            cx.run("(import (linked) (util codes)) (display (add (answer) 1))")
        }"#;
    folder.write("src/main.rs", main);
    let output = user_cargo(folder.0.path(), "run").finish().output();
    // A host keeps its own panic hook, which is the only way to learn the place.
    assert_eq!(output, TOUR.replace(" at util/codes.rs:51:6", "") + "43");
}

#[test]
fn the_example_keeps_to_its_lock_file() {
    let folder = copy_of("examples/duplicates");
    let walkdir = |lock: String| {
        lock.split("\n\n").find(|it| it.contains("name = \"walkdir\"")).map(String::from)
    };
    let pinned = walkdir(folder.read("duplicates.scm.lock")).unwrap();
    for engine in ENGINES {
        let output = folder.scm2rs(&format!("{engine} duplicates.scm sample")).finish().output();
        assert_eq!(output, folder.read("expected.txt"));
        let errors =
            folder.scm2rs(&format!("{engine} duplicates.scm absent")).finish().complaint(70);
        assert_mentions(&errors, &["files-in", "absent", "duplicates.scm:11"]);
    }
    assert_eq!(walkdir(folder.read("duplicates.scm.lock")), Some(pinned));

    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    let shown = readme.replace("// files.rs\n", "");
    assert_mentions(&shown, &[&folder.read("files.rs"), &folder.read("duplicates.scm")]);
}

#[test]
fn a_program_waits_for_async_functions_on_tokio() {
    let library = r#"//! ```cargo
        //! [dependencies]
        //! tokio = { version = "1", features = ["sync", "time"] }
        //! ```
        use std::time::Duration;
        pub async fn later(text: &str) -> String {
            tokio::time::sleep(Duration::from_millis(2)).await;
            tokio::spawn(std::future::ready(text.to_uppercase())).await.unwrap()
        }
        pub async fn parse(text: String) -> Result<u8, std::num::ParseIntError> { text.parse() }
        pub async fn explode() { panic!("boom") }
        pub async fn twice(f: scheme_rt::Procedure) -> scheme_rt::Result<String> {
            f.call_async(f.call_async::<String>("x").await?).await
        }
        pub struct Tally(usize);
        impl Tally {
            pub async fn new() -> Tally { Tally(0) }
            pub async fn add(&mut self, text: &str) -> usize { self.0 += later(text).await.len(); self.0 }
        }"#;
    let program = r#"(import (scheme base) (scheme write) (srfi 18) (scm2rs parallel) (slow))
        (define (fails thunk) (guard (e ((error-object? e) 'failed)) (thunk)))
        (define (spawn text) (thread-start! (make-thread (lambda () (later text)))))
        (write (list (map thread-join! (map spawn '("a" "b"))) (parallel-map later '("c" "d"))
                     (parse "7") (fails (lambda () (parse "x"))) (fails explode)
                     (twice (lambda (text) (string-append text "y"))) (tally-add! (make-tally) "abc")))"#;
    let folder = Folder::with(&[("slow.rs", library), ("main.scm", program)]);
    let expected = r#"(("A" "B") ("C" "D") 7 failed failed "xyy" 3)"#;
    for engine in ["run -O0", "run --interpret"] {
        assert_eq!(folder.scm2rs(&format!("{engine} main.scm")).finish().output(), expected);
    }
    assert_eq!(folder.scm2rs("repl").finish_reading(program).output().trim_end(), expected);
}

#[test]
fn a_crate_in_a_folder_is_built_again_when_it_changes() {
    let library = "//! ```cargo\n//! [dependencies]\n//! near.path = 'near'\n//! ```\n\
                   pub fn number() -> u8 { near::NUMBER }";
    let folder = Folder::with(&[
        ("main.scm", "(import (rnrs) (numbers)) (display (number))"),
        ("numbers.rs", library),
        ("near/Cargo.toml", "package = { name = 'near', edition = '2024' }"),
    ]);
    for number in ["1", "2"] {
        folder.write("near/src/lib.rs", format!("pub const NUMBER: u8 = {number};"));
        assert_eq!(folder.scm2rs("run -O0 main.scm").finish().output(), number);
        assert_mentions(&folder.read("main.scm.lock"), &["name = \"near\""]);
    }
}

#[test]
fn a_mistake_in_scheme_is_an_error_at_its_line() {
    let folder = copy_of("tests/rust-libraries");
    for (form, parts) in [
        ("(add 1)", &["`add`", "takes 2"][..]),
        ("(first-wrod \"a\")", &["`first-wrod`", "`first-word`"]),
        ("(same 1)", &["`same`", "generic"]),
        ("(set! add 1)", &["`add`"]),
    ] {
        folder.write("bad.scm", format!("(import (rnrs) (util codes))\n{form}"));
        for command in ["check", "run", "run --interpret"] {
            let errors = folder.scm2rs(&format!("{command} bad.scm")).finish().complaint(1);
            assert_mentions(&errors, &[&["bad.scm:2:"], parts].concat());
        }
    }
}

#[test]
fn a_mistake_in_rust_is_an_error_at_its_line() {
    let folder = Folder::with(&[("main.scm", "(import (rnrs) (my lib)) (display (f))")]);
    for (text, parts) in [
        ("pub fn f() -> u8 {\n    \"one\"\n}", ["my/lib.rs:2:5", "E0308"]),
        ("\npub fn f( -> u8 {}", ["my/lib.rs:2:", "error"]),
        (
            "//! ```cargo\n//! [dependencies]\n//! a = \n//! ```\npub fn f() {}",
            ["my/lib.rs:3:", "`cargo` block"],
        ),
    ] {
        folder.write("my/lib.rs", text);
        for command in ["check", "run", "run --interpret"] {
            let errors = folder.scm2rs(&format!("{command} main.scm")).finish().complaint(1);
            assert_mentions(&errors, &parts);
        }
        let json = folder.scm2rs("check --message-format json main.scm").finish().complaint(1);
        let first: serde_json::Value = serde_json::from_str(json.lines().next().unwrap()).unwrap();
        assert_eq!(first["span"]["file"], "my/lib.rs", "{json}");
    }
}

#[test]
fn the_interpreter_builds_the_rust_once() {
    let folder = Folder::with(&[("once.rs", "pub fn double(n: u8) -> u8 { n * 2 }")]);
    for (number, cargo) in [(1, env!("CARGO")), (2, "false")] {
        folder.write("main.scm", format!("(import (rnrs) (once)) (display (double {number}))"));
        let output =
            folder.scm2rs("run --interpret main.scm").env("CARGO", cargo).finish().output();
        assert_eq!(output, (number * 2).to_string());
    }
}
