//! Programs that are large in one way, for tests and benchmarks of building.

/// A program, and what it prints.
pub struct Large {
    pub source: String,
    pub output: String,
}

/// Five lines for each of `count` small recursive procedures, which a top-level form calls. The
/// one in the middle ends its recursion with `middle`.
pub fn procedures(count: usize, middle: usize) -> Large {
    let (mut source, mut output) = (String::from("(import (rnrs))\n"), String::new());
    for index in 0..count {
        let (factor, depth) = (index % 7 + 2, index % 20 + 3);
        let base = if index == count / 2 { middle } else { index };
        source += &format!(
            "(define (step-{index} n)\n  (if (< n 1)\n      {base}\n      \
             (+ (* n {factor}) (step-{index} (- n 1)))))\n(display (step-{index} {depth}))\n"
        );
        output += &(base + factor * depth * (depth + 1) / 2).to_string();
    }
    Large { source, output }
}

/// A lambda in a lambda, to this depth. The innermost uses the parameters of all.
pub fn nested_closures(depth: usize) -> Large {
    let lambdas: String = (0..depth).map(|index| format!("(lambda (x{index})\n")).collect();
    let terms: String = (0..depth).map(|index| format!(" (* {index} x{index})")).collect();
    let source = format!(
        "(import (rnrs))\n(define f {lambdas}(+{terms}){})\n\
         (display (let apply-all ((g f) (n 0)) (if (procedure? g) (apply-all (g n) (+ n 1)) g)))\n",
        ")".repeat(depth)
    );
    Large { source, output: (0..depth).map(|n| n * n).sum::<usize>().to_string() }
}
