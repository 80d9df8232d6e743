//! A place in which to use the command as a user does.

use crate::{scm2rs, warm_cache};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

/// The two ways to run a program.
pub const ENGINES: [&str; 2] = ["run", "run --interpret"];

/// A user's folder, whose name needs quoting everywhere.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        warm_cache();
        let folder = Folder(TempDir::with_prefix("my \"prøject\" $1 ").unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell script that stands in for a tool.
    pub fn script(&self, name: &str, body: &str) -> PathBuf {
        // Were this process to write the script, one of its other children could hold it open.
        let text = self.write(&format!("{name}.txt"), format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(&text, fs::Permissions::from_mode(0o755)).unwrap();
        assert!(Command::new("cp").arg(text).arg(self.path(name)).status().unwrap().success());
        self.path(name)
    }

    /// `scm2rs` in this folder, with arguments that hold no spaces.
    pub fn scm2rs(&self, arguments: &str) -> Command {
        let mut command = scm2rs();
        command.args(arguments.split(' ')).current_dir(&self.0);
        command
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
