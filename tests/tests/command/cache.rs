//! The cache and the toolchain, in good order and in bad.

use crate::{Folder, HELLO, assert_mentions};
use scheme_tests::{Finish, copy_directory, entries, shared_cache};
use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;
use std::thread;
use std::time::{Duration, SystemTime};

/// A user with a cache of their own.
struct User(Folder);

impl User {
    fn new() -> User {
        User(Folder::with(&[("hello.scm", HELLO)]))
    }

    fn with_runtime() -> User {
        let user = User::new();
        copy_directory(&shared_cache().join("runtimes"), &user.0.path("cache/runtimes"));
        user
    }

    fn run(&self) -> Command {
        let mut command = self.0.scm2rs("run hello.scm");
        command.env("SCM2RS_CACHE", "cache");
        command
    }

    /// A run whose rustc does something first whenever it is to build a program.
    fn run_with_rustc(&self, action: &str) -> Command {
        let script = format!("[ \"$1\" = -vV ] || {{ {action}; }}\nexec rustc \"$@\"");
        let mut command = self.run();
        command.env("RUSTC", self.0.script("mock-rustc", &script)).env("LOG", self.0.path("log"));
        command
    }

    fn directories(&self, shelf: &str) -> Vec<PathBuf> {
        entries(&self.0.path("cache").join(shelf)).into_iter().filter(|p| p.is_dir()).collect()
    }
}

#[test]
fn an_unchanged_program_needs_no_tools_and_a_changed_library_is_noticed() {
    let user = User::with_runtime();
    user.0.write("hello.scm", "(import (rnrs) (word)) (display word)");
    for word in ["one", "two"] {
        let library = "(library (word) (export word) (import (rnrs)) (define word 'WORD))";
        user.0.write("word.sls", library.replace("WORD", word));
        assert_eq!(user.run().finish().output(), word);
        let again = user.run().env("RUSTC", "absent").env("CARGO", "absent").finish();
        assert_eq!((again.stdout.as_str(), again.stderr.as_str()), (word, ""));
    }
}

#[test]
fn builds_at_once_share_the_work() {
    let user = User::with_runtime();
    let runs = [(); 4].map(|()| user.run_with_rustc("echo built >> \"$LOG\""));
    thread::scope(|scope| {
        for mut run in runs {
            scope.spawn(move || assert_eq!(run.finish().output(), "hello"));
        }
    });
    assert_eq!(user.0.read("log"), "built\n");
}

#[test]
fn a_killed_build_leaves_nothing_that_breaks_the_next() {
    let user = User::with_runtime();
    let killed =
        user.run_with_rustc("echo half > product/program; kill -KILL $PPID; exit").finish();
    assert_eq!(killed.status.code(), None);
    let next = user.run().finish();
    assert_eq!((next.stdout.as_str(), next.stderr.as_str()), ("hello", ""));
    assert_eq!(user.directories("programs").len(), 1);
}

#[test]
fn a_damaged_program_is_rebuilt() {
    let user = User::with_runtime();
    user.run().finish().output();
    let entry = user.directories("programs").remove(0);
    let program = entry.join("program");
    let damages: [&dyn Fn() -> std::io::Result<()>; 4] = [
        &|| fs::write(&program, ""),
        &|| fs::set_permissions(&program, fs::Permissions::from_mode(0o644)),
        &|| fs::remove_file(&program),
        &|| fs::remove_dir_all(&entry).and_then(|()| fs::write(&entry, "a file")),
    ];
    for damage in damages {
        damage().unwrap();
        let finished = user.run().finish();
        assert_mentions(&finished.stderr, &["damaged"]);
        assert_eq!(finished.output(), "hello");
    }
}

#[test]
fn a_damaged_runtime_is_built_again_with_progress() {
    let user = User::with_runtime();
    for runtime in user.directories("runtimes") {
        fs::write(runtime.join("libscheme_rt.rlib"), "junk").unwrap();
    }
    let cargo = user.0.script("cargo", "printf '   Compiling it\\nerror: it broke\\n' >&2; exit 1");
    let complaint = user.run().env("CARGO", cargo).finish().complaint(1);
    assert_mentions(&complaint, &["damaged", "Building the Scheme runtime", "Compiling it"]);
    assert_mentions(&complaint, &["cargo could not build", "it broke"]);
}

#[test]
fn a_cache_that_cannot_be_written_is_named() {
    let user = User::new();
    // Permissions would not stop root, who may be running this test.
    user.0.write("cache", "a file");
    let complaint = user.run().finish().complaint(1);
    assert_mentions(&complaint, &["cannot write to the cache", "SCM2RS_CACHE", "--interpret"]);
}

#[test]
fn a_full_disk_is_named_and_leaves_nothing() {
    let user = User::with_runtime();
    let mut run = user.run_with_rustc("echo 'error: No space left on device' >&2; exit 1");
    assert_mentions(&run.finish().complaint(1), &["no space is left", "SCM2RS_CACHE"]);
    assert_eq!(user.directories("programs"), [] as [PathBuf; 0]);
}

#[test]
fn missing_tools_are_named() {
    let user = User::new();
    let complaint =
        user.run().env("PATH", user.0.path("bin")).env_remove("RUSTC").finish().complaint(1);
    assert_mentions(&complaint, &["cannot find `rustc`", "cargo", "--interpret"]);
    let complaint = user.run().env("CARGO", "no-cargo").finish().complaint(1);
    assert_mentions(&complaint, &["cannot find `no-cargo`", "rustup"]);
}

#[test]
fn a_build_prunes_forgotten_entries() {
    let user = User::with_runtime();
    let seal = user.0.write(&format!("cache/programs/{}/seal", "0".repeat(32)), "");
    let last_year = SystemTime::now() - Duration::from_secs(365 * 24 * 60 * 60);
    File::create(&seal).unwrap().set_modified(last_year).unwrap();
    assert_eq!(user.run().finish().output(), "hello");
    assert!(!seal.parent().unwrap().exists());
}

#[test]
fn cargos_linker_links_and_a_change_of_it_is_noticed() {
    let user = User::with_runtime();
    user.0.write("tools/.keep", "");
    for name in ["one", "two"] {
        user.0
            .script(&format!("tools/{name}"), &format!("echo {name} >> \"$LOG\"; exec cc \"$@\""));
        user.0
            .write(".cargo/config.toml", format!("[target.'cfg(unix)']\nlinker = 'tools/{name}'"));
        for _ in 0..2 {
            assert_eq!(user.run().env("LOG", user.0.path("log")).finish().output(), "hello");
        }
    }
    assert_eq!(user.0.read("log"), "one\ntwo\n");
    user.0.write(".cargo/config.toml", "[build]\nrustflags = 1");
    assert_mentions(&user.run().finish().complaint(1), &["config.toml", "`rustflags` must be"]);
}

#[test]
fn rustflags_reach_the_runtime_and_the_program_by_cargos_precedence() {
    let user = User::new();
    let cargo = "mkdir -p target/$5 target/release; echo \"$CARGO_ENCODED_RUSTFLAGS\" | tr '\\037' ' ' > \"$LOG.cargo\"";
    let cargo = user.0.script("mock-cargo", cargo);
    let check = |variables: &[(&str, &str)], flags: &str| {
        let action = "[ $1 = --print=cfg ] || { echo \"$@\" > \"$LOG\"; exit 1; }";
        let mut run = user.run_with_rustc(action);
        run.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
        run.env("CARGO", &cargo).env("CARGO_HOME", "home").envs(variables.iter().copied());
        run.finish().complaint(1);
        assert_eq!(user.0.read("log.cargo"), format!("--cap-lints=warn {flags}\n"));
        assert!(user.0.read("log").ends_with(&format!(" {flags}\n")));
    };
    user.0.write("home/config.toml", "build.rustflags = ['--cfg=home']");
    user.0.write(".cargo/config.toml", "include = ['more.toml']\nbuild.rustflags = ['--cfg=near']");
    user.0.write(".cargo/more.toml", "target.'cfg(windows)'.rustflags = '--cfg=foreign'");
    check(&[("CARGO_BUILD_RUSTFLAGS", "--cfg=last")], "--cfg=home --cfg=near --cfg=last");
    user.0.write(".cargo/more.toml", "target.'cfg(unix)'.rustflags = '--cfg  target'");
    check(&[], "--cfg target");
    check(&[("RUSTFLAGS", "--cfg plain")], "--cfg plain");
    check(
        &[("RUSTFLAGS", "--cfg plain"), ("CARGO_ENCODED_RUSTFLAGS", "--cfg\x1fcoded")],
        "--cfg coded",
    );
}

#[test]
fn a_target_cpu_reaches_rustc_and_has_an_entry_of_its_own() {
    let user = User::with_runtime();
    let rustc = user.0.script("mock-rustc", "echo \"$@\" > \"$LOG\"\nexec rustc \"$@\"");
    let run = |command: &str| {
        let mut run = user.0.scm2rs(&format!("{command} hello.scm"));
        run.env("SCM2RS_CACHE", "cache").env("RUSTC", &rustc).env("LOG", user.0.path("log"));
        run.finish()
    };
    assert_eq!(run("run").output(), "hello");
    assert_eq!(run("run --target-cpu native").output(), "hello");
    assert_mentions(&user.0.read("log"), &["-Ctarget-cpu=native"]);
    assert_eq!(user.directories("programs").len(), 2);
    assert_mentions(&run("run --target-cpu abacus").complaint(1), &["`abacus`", "target-cpus"]);
}
