//! The benchmark programs give their stated results at the small size, on both engines.

use scheme_tests::{Finish, programs, root, scm2rs};

fn check(command: &[&str]) {
    for path in
        ["", "numeric"].iter().flat_map(|it| programs(&root().join("tests/benchmarks").join(it)))
    {
        let text = std::fs::read_to_string(&path).unwrap();
        let small = text.lines().filter_map(|line| line.strip_prefix(";; size ")).nth(1).unwrap();
        let (size, result) = small.split_once(" gives ").unwrap();
        let output = scm2rs().args(command).arg(&path).arg(size).finish().output();
        assert_eq!(output.trim(), result, "{}", path.display());
    }
}

#[test]
fn compiled() {
    check(&["run"]);
}

#[test]
fn interpreted() {
    check(&["run", "--interpret"]);
}

#[test]
fn those_that_time_themselves_compile() {
    let all =
        ["control", "everyday"].map(|name| programs(&root().join("tests/benchmarks").join(name)));
    for path in all.concat().into_iter().filter(|path| !path.ends_with("guile.scm")) {
        let finished =
            scm2rs().arg("check").arg("-L").arg(path.with_file_name("lib")).arg(&path).finish();
        assert_eq!(finished.checked(), Ok(""), "{}", path.display());
    }
}
