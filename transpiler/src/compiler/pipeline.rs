//! The order of the passes.

use super::cps::{self, Program};
use super::passes::*;
use super::{Stage, convert};
use runtime::ast::Package;
use runtime::machine::Trampoline;

enum Step {
    Run(fn(&mut Program)),
    /// Folds what the last passes exposed, and removes what they left unused.
    Simplify,
    Reach(Stage),
}

use Step::{Reach, Run, Simplify};

/// Inlining comes in rounds, since a lambda that was inlined may call another.
#[rustfmt::skip]
const PIPELINE: &[Step] = &[
    Reach(Stage::Cps),
    Simplify,
    Run(allow_inlining),
    Run(contify), Simplify,
    Run(hoist_expectations), Simplify,
    Run(localise_escapes), Run(inline), Simplify,
    Run(specialise_higher_order), Run(replace_with_scalars), Run(contify), Simplify,
    Run(localise_escapes), Run(inline), Simplify,
    Run(specialise_higher_order), Run(replace_with_scalars), Run(contify), Simplify,
    Run(localise_escapes), Run(inline), Simplify,
    Run(contify), Simplify,
    Run(mark_downward_continuations), Run(unbox), Run(replace_with_scalars), Simplify,
    Run(loop_modulo_cons), Simplify,
    Run(peel_base_cases), Simplify,
    Run(specialise), Simplify,
    Run(share_symbol_names), Run(tidy),
    Reach(Stage::Simplified),
    Run(convert_closures),
    Run(find_call_targets),
    Run(narrow_wide_objects),
    Run(pack_variables),
    Run(split_large_functions),
    Run(speculate), Run(assume_plain_vectors), Run(prune), Run(tidy),
    Reach(Stage::Closed),
    Run(place_polls),
    Run(make_resume_functions),
    Run(reserve_room),
    Reach(Stage::Frames),
];

pub fn run_until(cx: &mut Trampoline, package: &Package, last: Stage) -> Program {
    let (mut program, mut is_closed) = (convert::convert(cx, package), false);
    for (number, step) in PIPELINE.iter().enumerate() {
        match *step {
            Run(pass) => pass(&mut program),
            Simplify => {
                fold(cx, &mut program);
                tidy(&mut program);
                prune(&mut program);
            }
            Reach(stage) if stage == last => break,
            Reach(stage) => is_closed |= stage == Stage::Closed,
        }
        if cfg!(debug_assertions)
            && !matches!(step, Run(_))
            && let Err(problem) = cps::verify(&program, is_closed)
        {
            panic!("after step {number} of the pipeline: {problem}");
        }
    }
    program
}
