//! An installed `scm2rs` works with its sources gone. Each test builds the command, the runtime
//! and a generated crate from nothing, so they run only on request.

use crate::{Folder, HELLO};
use scheme_tests::{Finish, cargo, entries, isolated, root};
use std::fs;
use std::path::Path;
use std::process::Command;

fn git(directory: &Path, arguments: &str) -> String {
    Command::new("git").current_dir(directory).args(arguments.split(' ')).finish().output()
}

/// A repository of the checkout's files as they are now.
fn copy_checkout(to: &Path) {
    for name in git(root(), "ls-files -z --cached --others --exclude-standard").split('\0') {
        if root().join(name).is_file() {
            fs::create_dir_all(to.join(name).parent().unwrap()).unwrap();
            fs::copy(root().join(name), to.join(name)).unwrap();
        }
    }
    git(to, "init");
    git(to, "add .");
    git(to, "-c user.name=test -c user.email=test@example.invalid commit -m copy");
}

/// `source` adds the arguments that tell `cargo install` where the package is.
fn install_and_use(source: impl FnOnce(&Path, &mut Command)) {
    let folder = Folder(tempfile::tempdir().unwrap());
    let checkout = tempfile::tempdir().unwrap();
    copy_checkout(checkout.path());
    let mut install = cargo();
    install.args(["install", "--debug", "--root", "."]).current_dir(&folder.0);
    source(checkout.path(), &mut install);
    install.env_remove("CARGO_TARGET_DIR").finish().output();
    checkout.close().unwrap();

    folder.write("hello.scm", HELLO);
    let installed = |arguments: &[&str]| {
        let mut command = isolated(&folder.path("bin/scm2rs"));
        command.args(arguments).current_dir(&folder.0).env("SCM2RS_CACHE", "cäche dir");
        command.finish().output()
    };
    assert_eq!(installed(&["run", "hello.scm"]), "hello");
    installed(&["crate", "hello.scm", "-o", "made"]);
    assert_eq!(cargo().arg("run").current_dir(folder.path("made")).finish().output(), "hello");
}

#[test]
#[ignore = "takes minutes"]
fn from_git() {
    install_and_use(|checkout, install| {
        install.arg("--git").arg(format!("file://{}", checkout.display())).arg("scheme-transpiler");
    });
}

#[test]
#[ignore = "takes minutes"]
fn from_packages() {
    install_and_use(|checkout, install| {
        let mut package = cargo();
        package.args("package --no-verify --workspace --exclude scheme-tests".split(' '));
        package.args(["--target-dir", "target"]).current_dir(checkout).finish().output();
        let unpacked = checkout.join("unpacked");
        fs::create_dir(&unpacked).unwrap();
        for archive in entries(&checkout.join("target/package")).iter().filter(|p| p.is_file()) {
            Command::new("tar").arg("xzf").arg(archive).current_dir(&unpacked).finish().output();
        }
        fs::remove_file(checkout.join("Cargo.toml")).unwrap();
        for package in entries(&unpacked) {
            let folder = package.file_name().unwrap().to_str().unwrap();
            match folder.rsplit_once('-').unwrap().0 {
                "scheme-transpiler" => install.arg("--path").arg(&package),
                name => install.arg(format!("--config=patch.crates-io.{name}.path={package:?}")),
            };
        }
    });
}
