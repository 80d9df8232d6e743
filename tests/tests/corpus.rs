//! Runs every program under `tests/corpus`, and those in `examples`, in every configuration. A test
//! is named `TOPIC/NAME::CONFIGURATION`.

use libtest_mimic::{Arguments, Trial};
use scheme_tests::{
    Finish, Finished, copy_directory, entries, isolated, programs, root, scm2rs, stem,
};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

const SPACE_LIMIT_BYTES: u64 = 150_000_000;

#[derive(Clone, Copy)]
struct Configuration {
    name: &'static str,
    /// `None` for the interpreter.
    opt_level: Option<&'static str>,
    stress: bool,
}

const CONFIGURATIONS: [Configuration; 5] = [
    Configuration { name: "interpreted", opt_level: None, stress: false },
    Configuration { name: "compiled", opt_level: Some("3"), stress: false },
    Configuration { name: "unoptimised", opt_level: Some("0"), stress: false },
    Configuration { name: "interpreted-stress", opt_level: None, stress: true },
    Configuration { name: "compiled-stress", opt_level: Some("3"), stress: true },
];

#[derive(Clone)]
struct Case {
    folder: PathBuf,
    topic: String,
    name: String,
}

fn main() -> ExitCode {
    let mut folders = entries(&root().join("tests/corpus"));
    folders.push(root().join("examples"));
    let cases: Vec<_> = folders.iter().flat_map(|folder| cases_in(folder)).collect();

    let mut trials = Vec::new();
    // In this order, two tests seldom wait for the same build.
    for configuration in CONFIGURATIONS {
        for case in cases.iter().filter(|case| case.runs_in(configuration)).cloned() {
            let name = format!("{}/{}::{}", case.topic, case.name, configuration.name);
            trials.push(Trial::test(name, move || Ok(case.test(configuration)?)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn cases_in(folder: &Path) -> impl Iterator<Item = Case> {
    let case =
        |path: PathBuf| Case { folder: folder.into(), topic: stem(folder), name: stem(&path) };
    programs(folder).into_iter().map(case)
}

impl Case {
    fn is_about_space(&self) -> bool {
        self.topic == "space"
    }

    fn runs_in(&self, configuration: Configuration) -> bool {
        if configuration.opt_level == Some("0") {
            matches!(&*self.topic, "control" | "compiler")
                || (self.is_about_space() && self.name.starts_with("tail-"))
        } else {
            !(configuration.stress && self.is_about_space())
        }
    }

    fn expected(&self, extension: &str) -> Option<String> {
        fs::read_to_string(self.folder.join(format!("{}.{extension}", self.name))).ok()
    }

    fn test(&self, configuration: Configuration) -> Result<(), String> {
        let directory = tempfile::tempdir().expect("a temporary directory");
        copy_directory(&self.folder, directory.path());
        let (finished, failure_status) = self.run(configuration, directory.path());

        let (stdout, stderr) = (self.expected("out"), self.expected("err"));
        let status = match (&stdout, &stderr) {
            (None, None) => return Err("there is no .out file and no .err file".into()),
            (_, None) => 0,
            (_, Some(_)) => failure_status,
        };
        if finished.status.code() != Some(status) {
            return Err(format!("{}, not {status}\n{}", finished.status, finished.stderr));
        }
        compare("standard output", &stdout.unwrap_or_default(), &finished.stdout)?;
        compare("standard error", &stderr.unwrap_or_default(), &finished.stderr)?;
        let is_bounded = self.is_about_space() && !self.name.starts_with("deep-");
        if is_bounded && finished.peak_bytes > SPACE_LIMIT_BYTES {
            return Err(format!("the peak memory was {} MB", finished.peak_bytes / 1_000_000));
        }
        Ok(())
    }

    /// Also gives the status that a failure should have: 1 if the program does not compile.
    fn run(&self, configuration: Configuration, directory: &Path) -> (Finished, i32) {
        let tool = |arguments: &[&str]| {
            let mut command = scm2rs();
            command.args(arguments).args(["--quiet", "-L", "lib"]).current_dir(directory);
            command.arg(format!("{}.scm", self.name));
            command
        };
        let start = |mut program: Command| {
            program.env("SCM2RS_STRESS", if configuration.stress { "1" } else { "0" }).finish()
        };
        let Some(level) = configuration.opt_level else {
            let is_refused =
                self.expected("err").is_some() && !tool(&["check"]).finish().status.success();
            return (start(tool(&["run", "--interpret"])), if is_refused { 1 } else { 70 });
        };
        // Building apart keeps rustc's memory out of the measurement.
        let build = tool(&["build", "--opt-level", level, "-o", "program.exe"]).finish();
        if !build.status.success() {
            return (build, 1);
        }
        let mut program = isolated(&directory.join("program.exe"));
        program.current_dir(directory).env("SCM2RS_PATH", "lib:.");
        (start(program), 70)
    }
}

fn compare(stream: &str, expected: &str, actual: &str) -> Result<(), String> {
    if expected == actual {
        return Ok(());
    }
    let (mut expected, mut actual) = (expected.split('\n'), actual.split('\n'));
    let pairs = (1..).map(|line| (line, expected.next(), actual.next()));
    let differences = pairs.take_while(|(_, a, b)| a.or(*b).is_some()).filter(|(_, a, b)| a != b);
    let shown = differences.take(10).map(|(line, expected, actual)| {
        let [expected, actual] = [expected, actual].map(|text| text.unwrap_or("(nothing)"));
        format!("\nline {line}\n  expected {expected}\n  but got  {actual}")
    });
    Err(format!("{stream} differs{}", shown.collect::<String>()))
}
