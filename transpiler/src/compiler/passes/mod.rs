//! One pass a file. Each exports the function that the pipeline calls.

mod closures;
mod contify;
mod downward;
mod escapes;
mod fold;
mod frames;
mod inline;
mod narrow;
mod pack;
mod peel;
mod polls;
mod prune;
mod room;
mod specialise;
mod split;
mod support;
mod tidy;
mod unbox;

pub use closures::convert_closures;
pub use contify::contify;
pub use downward::mark_downward_continuations;
pub use escapes::localise_escapes;
pub use fold::fold;
pub use frames::make_resume_functions;
pub use inline::{allow_inlining, inline};
pub use narrow::narrow_wide_objects;
pub use pack::pack_variables;
pub use peel::peel_base_cases;
pub use polls::place_polls;
pub use prune::prune;
pub use room::reserve_room;
pub use specialise::specialise;
pub use split::split_large_functions;
pub use tidy::tidy;
pub use unbox::unbox;
