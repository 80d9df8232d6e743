//! What the interpreter promises beyond giving right answers: no small limits, bounded memory,
//! interruptible loops and backtraces.

use scheme_rt_eval::machine::{Machine, Settings, Stop};
use scheme_rt_eval::source::SourceFile;
use scheme_rt_eval::{expander, interpreter, printer, process};

fn new_machine(settings: Settings) -> Machine {
    // SAFETY: these tests keep no word across a run, except in a root.
    unsafe { scheme_rt_eval::new_machine(settings) }
}

fn run_on(machine: &mut Machine, source: &str) -> Result<String, Stop> {
    let file = SourceFile::new("test.scm", source, false);
    let program = expander::expand_program(machine, &file).expect("the program expands");
    let value = interpreter::run(machine, &program)?;
    Ok(printer::write_string(machine, value))
}

#[track_caller]
fn check(settings: Settings, source: &str, expected: &str) {
    let mut machine = new_machine(settings);
    let shown =
        run_on(&mut machine, source).unwrap_or_else(|stop| process::describe(&machine, &stop));
    assert_eq!(shown, expected);
}

fn repeat(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(" ")
}

fn small_heap() -> Settings {
    Settings { heap_bytes: 8 << 20, nursery_bytes: 256 << 10, ..Settings::default() }
}

#[test]
fn ten_thousand_variables_survive_a_capture_and_fill_a_closure() {
    let bindings = repeat(10_000, |i| format!("(x{i} (same {i}))"));
    let names = repeat(10_000, |i| format!("x{i}"));
    let source = format!(
        "(define (same x) x)
         (let* ({bindings}) (call/cc same) ((same (lambda () (apply + (list {names}))))))"
    );
    check(Settings::default(), &source, "49995000");
}

#[test]
fn a_cond_may_have_five_thousand_clauses() {
    let clauses = repeat(5000, |i| format!("((= x {i}) (- {i}))"));
    let source = format!("(define (f x) (+ 1 (cond {clauses} (else 0)))) (map f '(0 4999 5000))");
    check(Settings::default(), &source, "(1 -4998 1)");
}

#[test]
fn calls_may_have_more_arguments_than_the_stack_has_room_for() {
    let arguments = repeat(70_000, |i| i.to_string());
    let source = format!(
        "(define (count first . others) (+ first (length others)))
         (define (in-tail) (count {arguments}))
         (list (in-tail) (count {arguments}) (apply count (make-list 1000000 1)))"
    );
    check(Settings::default(), &source, "(69999 69999 1000000)");
}

#[test]
fn a_waiting_frame_keeps_only_what_it_will_read() {
    // Each frame has a large vector in scope, which only the branch not taken would use.
    let source = "
        (define (descend n)
          (let ((large (make-vector 10000 n)))
            (if (> n 0) (+ 1 (descend (- n 1))) (vector-length large))))
        (descend 1000)";
    check(small_heap(), source, "11000");
}

#[test]
fn a_loop_does_not_keep_the_list_that_it_has_passed() {
    let source = "
        (define (from n) (cons n (lambda () (from (+ n 1)))))
        (define (last-of start count)
          (let loop ((cell start) (count count))
            (if (= count 0)
                (car cell)
                (let ((next ((cdr cell))))
                  (set-cdr! cell next)
                  (loop next (- count 1))))))
        (last-of (from 0) 1000000)";
    check(small_heap(), source, "1000000");
}

#[test]
fn evaluated_code_and_its_constants_are_collected() {
    let source = "
        (define env (environment '(rnrs)))
        (do ((i 0 (+ i 1))
             (sum 0 (+ sum ((eval `(lambda () (vector-length ',(make-vector 2000 i))) env)))))
            ((= i 2000) sum))";
    check(small_heap(), source, "4000000");
}

#[test]
fn eval_is_a_tail_call() {
    let source = "
        (define (spin n large)
          (if (= n 0) 'done (eval `(,spin ,(- n 1) ',(make-vector 2000 n)) (environment '(rnrs)))))
        (spin 2000 #f)";
    check(small_heap(), source, "done");
}

#[test]
fn an_interrupt_stops_every_kind_of_loop() {
    let loops = [
        "(let loop () (loop))",
        "(define (f) (g)) (define (g) (f)) (f)",
        "(define (f . arguments) (apply f arguments)) (f)",
        "(let ((k (call/cc values))) (k k))",
    ];
    for source in loops {
        let mut machine = new_machine(Default::default());
        let file = SourceFile::new("test.scm", source, false);
        let program = expander::expand_program(&mut machine, &file).unwrap();
        let interrupter = machine.interrupter();
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(20));
            interrupter.interrupt();
        });
        assert!(matches!(interpreter::run(&mut machine, &program), Err(Stop::Interrupted)));
        assert_eq!(run_on(&mut machine, "(+ 1 2)").ok().as_deref(), Some("3"));
    }
}

#[test]
fn a_backtrace_names_the_failing_procedure_even_in_tail_position() {
    let source =
        "(define (inner x) (car x))\n(define (outer x) (list (inner x)))\n(list (outer 5))";
    let expected = "car: not a pair: 5\n --> test.scm:1:19\n  in inner at test.scm:1:19\n  \
                    in outer at test.scm:2:25\n  in top level at test.scm:3:7";
    check(Settings::default(), source, expected);
    check(Settings::stress(), source, expected);
}

#[test]
fn a_small_native_stack_is_enough() {
    let source = "(define (deep n) (if (= n 0) 0 (+ 1 (apply deep (list (- n 1)))))) (deep 20000)";
    let thread = std::thread::Builder::new().stack_size(512 << 10);
    thread.spawn(|| check(Settings::default(), source, "20000")).unwrap().join().unwrap();
}

#[test]
fn a_syntax_object_prints_with_its_place() {
    check(Settings::default(), "#'(a #(1 \"b\") . c)", "#<syntax test.scm:1:3 (a #(1 \"b\") . c)>");
}
