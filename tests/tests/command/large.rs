//! Programs that are built in parts.

use crate::Folder;
use scheme_tests::{Finish, cache_with_runtime, entries, large};

#[test]
fn an_edit_compiles_few_parts_again() {
    let (folder, cache) = (Folder::with(&[]), cache_with_runtime());
    let parts_after = |source: &str, output: &str| {
        folder.write("many.scm", source);
        for stress in ["0", "1"] {
            let mut run = folder.scm2rs("run many.scm");
            run.env("SCM2RS_CACHE", cache.path()).env("SCM2RS_STRESS", stress);
            assert_eq!(run.finish().output(), output);
        }
        entries(&cache.path().join("parts")).iter().filter(|path| path.is_dir()).count()
    };
    let (first, second) = (large::procedures(400, 0), large::procedures(400, 77));
    let count = parts_after(&first.source, &first.output);
    assert!(count >= 6, "{count}");
    assert_eq!(parts_after(&second.source, &second.output), count + 1);
    let moved = format!(";; Every line moves down.\n{}", second.source);
    assert_eq!(parts_after(&moved, &second.output), count + 1);
}

#[test]
fn an_error_in_a_later_part_has_its_place() {
    let program = large::procedures(400, 0);
    let source = program.source + "(define (late x)\n  (+ 1 (vector-ref x 0)))\n(late (vector))\n";
    let folder = Folder::with(&[("late.scm", &source)]);
    let [compiled, interpreted] =
        crate::ENGINES.map(|run| folder.scm2rs(&format!("{run} -q late.scm")).finish());
    assert!(compiled.stderr.contains("in late at late.scm:2003:8"), "{}", compiled.stderr);
    assert_eq!((compiled.stdout, compiled.stderr), (program.output, interpreted.stderr));
}

#[test]
fn nested_closures_make_code_in_proportion() {
    let folder = Folder::with(&[]);
    let [shallow, deep] = [100, 400].map(|depth| {
        let program = large::nested_closures(depth);
        folder.write("nested.scm", program.source);
        let mut run = folder.scm2rs("run nested.scm");
        assert_eq!(run.env("SCM2RS_STRESS", "1").finish().output(), program.output);
        folder.scm2rs("emit nested.scm").finish().output().len()
    });
    assert!(deep < 5 * shallow, "{shallow} and {deep} bytes");
}
