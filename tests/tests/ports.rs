//! Ports at the edge of the process: no output is lost, and no failure is silent.

use scheme_tests::{Finish, Finished, isolated, scm2rs};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
use tempfile::TempDir;

/// Runs `program` as `"$@"` of a line of shell, in a new directory.
fn run_in_shell(line: &str, program: &str) -> (Finished, TempDir) {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join("p.scm"), program).unwrap();
    let mut shell = isolated("sh".as_ref());
    shell.args(["-c", line, "sh"]).arg(scm2rs().get_program());
    shell.args(["run", "--interpret", "p.scm"]).current_dir(&directory);
    (shell.finish(), directory)
}

fn run(program: &str) -> Finished {
    run_in_shell(r#""$@""#, program).0
}

#[test]
fn every_way_of_ending_flushes_every_port() {
    for (ending, status) in [
        ("'done", 0),
        ("(exit 3)", 3),
        ("(exit 256)", 1),
        ("(emergency-exit #f)", 1),
        ("(raise 'oops)", 70),
        ("(let grow ((l '())) (grow (cons l l)))", 70),
    ] {
        let program =
            format!(r#"(write 'kept (open-output-file "log")) (display "shown") {ending}"#);
        let (finished, directory) = run_in_shell(r#"SCM2RS_HEAP_LIMIT=16M "$@""#, &program);
        assert_eq!(
            (finished.status.code(), &*finished.stdout),
            (Some(status), "shown"),
            "{ending}"
        );
        assert_eq!(fs::read(directory.path().join("log")).unwrap(), b"kept", "{ending}");
    }
}

#[test]
fn a_signal_flushes_a_program_that_waits_for_input() {
    let program = r#"(write 'kept (open-output-file "log")) (display "ready") (read-line)"#;
    let line = r#"mkfifo in out; "$@" <>in >out & head -c 5 out; kill $!; wait $!"#;
    let (finished, directory) = run_in_shell(line, program);
    assert_eq!((finished.status.code(), &*finished.stdout), (Some(128 + 15), "ready"));
    assert_eq!(fs::read(directory.path().join("log")).unwrap(), b"kept");
}

#[test]
fn a_signal_stops_a_program_whose_workers_are_busy() {
    let program = r#"(import (scheme base) (scheme write) (scm2rs parallel))
        (parallel-map (lambda (text) (display text) (flush-output-port) (let spin () (spin))) '("ready" ""))"#;
    let (finished, _) =
        run_in_shell(r#"mkfifo out; "$@" >out & head -c 5 out; kill $!; wait $!"#, program);
    assert_eq!((finished.status.code(), &*finished.stdout), (Some(128 + 15), "ready"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    let (finished, _) = run_in_shell(r#""$@" >/dev/full"#, r#"(display "lost")"#);
    let reason = "no space left on device\n";
    assert_eq!(finished.complaint(70), format!("error: cannot write to standard output: {reason}"));

    let collected = r#"(write 'lost (open-output-file "/dev/full"))
        (do ((i 0 (+ i 1))) ((= i 100)) (make-vector 100000))"#;
    assert_eq!(run(collected).complaint(70), format!("error: cannot write to /dev/full: {reason}"));

    let handled = r#"(guard (e ((i/o-write-error? e) (display "handled")))
        (call-with-output-file "/dev/full" newline))"#;
    assert_eq!(run(handled).output(), "handled");
}

#[test]
fn lost_files_are_closed_when_descriptors_run_out() {
    let program = r#"(do ((i 0 (+ i 1))) ((= i 500))
        (write i (open-output-file (number->string i))))"#;
    let (finished, directory) = run_in_shell(r#"ulimit -n 16; "$@""#, program);
    finished.output();
    for name in (0..500).map(|number| number.to_string()) {
        assert_eq!(fs::read_to_string(directory.path().join(&name)).unwrap(), name);
    }
}

#[test]
fn output_and_errors_keep_their_order() {
    let program = "(display 1) (display 2 (current-error-port)) (display 3) (error 'f \"bad\" 4)";
    let (finished, _) = run_in_shell(r#""$@" 2>&1"#, program);
    assert!(finished.stdout.starts_with("123error: f: bad: 4\n --> p.scm:1:58"), "{finished:?}");
}

#[test]
fn a_prompt_appears_before_the_program_waits_for_its_answer() {
    let directory = TempDir::new().unwrap();
    let program = "(write (char-ready?)) (newline) (write (read))";
    fs::write(directory.path().join("p.scm"), program).unwrap();
    let mut command = scm2rs();
    command.args(["run", "--interpret", "p.scm"]).current_dir(&directory);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut output, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    output.read_line(&mut text).unwrap();
    // The pipe stays open, so this also shows that `read` looks no further than it must.
    child.stdin.as_ref().unwrap().write_all(b"(an answer)").unwrap();
    output.read_to_string(&mut text).unwrap();
    assert_eq!(text, "#f\n(an answer)");
    assert!(child.wait().unwrap().success());
}

#[test]
fn part_of_a_character_is_not_ready() {
    let transcoded = |codec, ending| {
        format!("(transcoded-port (standard-input-port) (make-transcoder ({codec}) '{ending}))")
    };
    let cases: [(String, &[u8], &str); 7] = [
        ("(current-input-port)".into(), b"a\xCE", "#f"),
        ("(current-input-port)".into(), b"a\xCE\xBB", "#t"),
        ("(current-input-port)".into(), b"a\xFF", "#t"),
        (transcoded("utf-16-codec", "none"), b"\0a\0", "#f"),
        (transcoded("utf-16-codec", "none"), b"\0a\xD8\x3D", "#f"),
        (transcoded("utf-8-codec", "crlf"), b"a\r", "#f"),
        (transcoded("utf-8-codec", "crlf"), b"a\r\n", "#t"),
    ];
    for (port, input, expected) in cases {
        let program = format!("(define port {port}) (read-char port) (write (char-ready? port))");
        assert_eq!(run_with_open_input(&program, input), expected, "{port} {input:?}");
    }
    let asks_first = "(write (char-ready?)) (define bytes (standard-input-port))
        (write (u8-ready? bytes)) (write (read-u8 bytes)) (write (u8-ready? bytes))";
    assert_eq!(run_with_open_input(asks_first, b"\xCE"), "#f#t206#f");
}

/// The output of a program whose input holds these bytes from the start, and does not end.
fn run_with_open_input(program: &str, input: &[u8]) -> String {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join("p.scm"), program).unwrap();
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(input).unwrap();
    let mut command = scm2rs();
    command.args(["run", "--interpret", "p.scm"]).current_dir(&directory);
    String::from_utf8(command.stdin(reader).output().unwrap().stdout).unwrap()
}

#[test]
fn ports_in_memory_obey_the_heap_limit() {
    for program in [
        r#"(let ((port (open-output-string))) (let more () (display "text" port) (more)))"#,
        r#"(read-line (open-input-file "/dev/zero"))"#,
        "(write (do ((i 0 (+ i 1)) (x '() (cons x x))) ((= i 99) x)) (open-output-string))",
    ] {
        let (finished, _) = run_in_shell(r#"SCM2RS_HEAP_LIMIT=8M "$@""#, program);
        assert!(finished.complaint(70).contains("heap limit of 8 MiB"), "{program}");
    }
}
