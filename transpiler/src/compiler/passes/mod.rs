//! One pass a file. Each exports the function that the pipeline calls.

mod arithmetic;
mod closures;
mod contify;
mod downward;
mod escapes;
mod floats;
mod fold;
mod frames;
mod infer;
mod inline;
mod lower;
mod pack;
mod peel;
mod polls;
mod prune;
mod regions;
mod specialise;
mod splice;
mod split;
mod tidy;
mod unbox;

pub use closures::convert_closures;
pub use contify::contify;
pub use downward::mark_downward_continuations;
pub use escapes::localise_escapes;
pub use fold::fold;
pub use frames::make_resume_functions;
pub use inline::inline;
pub use pack::pack_variables;
pub use peel::peel_base_cases;
pub use polls::place_polls;
pub use prune::prune;
pub use specialise::specialise;
pub use split::split_large_functions;
pub use tidy::tidy;
pub use unbox::unbox;
