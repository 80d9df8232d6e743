//! `scm2rs run` stands aside: the process is the program's, on either engine.

use crate::{ENGINES, Folder, assert_mentions};
use scheme_tests::Finish;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

/// One program serves most tests, to spare builds. Its first argument says what to do.
const PROGRAM: &str = r#"(import (rnrs))
(define (deeper n) (+ 1 (deeper n)))
(define (run job)
  (case job
    ((echo) (write (command-line)) (write (get-line (current-input-port))) (exit 7))
    ((fail) (display "before") (vector-ref (vector 1 2) (length (command-line))))
    ((recur) (deeper 0))
    ((spin) (display "ready\n") (flush-output-port (current-output-port)) (let spin () (spin)))
    ((chatter) (let chatter () (display "ready\n") (chatter)))))
(run (string->symbol (cadr (command-line))))
"#;

fn on_each_engine(arguments: &str, test: impl Fn(&mut Command)) {
    let folder = Folder::with(&[("job.scm", PROGRAM)]);
    for engine in ENGINES {
        test(&mut folder.scm2rs(&format!("{engine} {arguments}")));
    }
}

/// Returns when the program has written a line, and closes its output unless told to keep it.
fn start(command: &mut Command) -> (Child, impl Read + use<>) {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut output, mut line) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    output.read_line(&mut line).unwrap();
    assert_eq!(line, "ready\n");
    (child, output)
}

#[test]
fn arguments_input_and_status_pass_through() {
    on_each_engine("job.scm echo --help -L x -- --interpret", |command| {
        let finished = command.args(["two words", "λ"]).finish_reading("typed\n");
        let arguments =
            r#"("job.scm" "echo" "--help" "-L" "x" "--" "--interpret" "two words" "λ")"#;
        assert_eq!(finished.stdout, format!("{arguments}\"typed\""));
        assert_eq!(finished.complaint(7), "");
    });
}

#[test]
fn an_uncaught_error_is_placed_and_output_is_flushed() {
    on_each_engine("job.scm fail", |command| {
        let finished = command.finish();
        assert_eq!(finished.stdout, "before");
        assert_mentions(&finished.complaint(70), &["vector-ref", "job.scm:6"]);
    });
}

#[test]
fn the_heap_limit_is_adjustable() {
    on_each_engine("--heap-limit 32M job.scm recur", |command| {
        assert_mentions(&command.finish().complaint(70), &["32 MiB"]);
    });
    on_each_engine("job.scm recur", |command| {
        let finished = command.env("SCM2RS_HEAP_LIMIT", "48M").finish();
        assert_mentions(&finished.complaint(70), &["48 MiB"]);
    });
}

#[test]
fn signals_reach_the_program() {
    on_each_engine("job.scm spin", |command| {
        let (mut child, _output) = start(command);
        Command::new("sh").arg("-c").arg(format!("kill -TERM {}", child.id())).finish().output();
        assert_eq!(child.wait().unwrap().signal(), Some(15));
    });
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    on_each_engine("job.scm chatter", |command| {
        let (child, output) = start(command);
        drop(output);
        assert_eq!(child.wait_with_output().unwrap().stderr, b"");
    });
}

#[test]
fn libraries_are_found_in_order_by_import_and_by_eval() {
    let program = "(import (rnrs) (rnrs eval) (a) (b) (c))
        (define (late name) (eval name (environment (list name))))
        (write (list a b c (late 'x) (late 'y) (late 'z)))";
    let folder = Folder::with(&[("own/main.scm", program)]);
    for (place, names) in [("flag", "ax"), ("own", "abxy"), ("variable", "abcxyz")] {
        for name in names.chars() {
            let text = format!(
                "(library ({name}) (export {name}) (import (rnrs)) (define {name} '{place}))"
            );
            folder.write(&format!("{place}/{name}.sls"), text);
        }
    }
    for engine in ENGINES {
        let mut command = folder.scm2rs(&format!("{engine} -L flag own/main.scm"));
        let output = command.env("SCM2RS_PATH", folder.path("variable")).finish().output();
        assert_eq!(output, "(flag own variable flag own variable)", "{engine}");
    }
}
