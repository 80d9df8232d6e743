//! The standard libraries' source, and the indexes of it that `build.rs` makes.
//!
//! `DEFINITIONS` gives the file and offset of each form of the system namespace. `LIBRARIES` gives
//! each standard library's version and exports, and `SCRIPT_EXPORTS` what a script sees; both map
//! to system names that are not `ALIASES`. `SRFIS` lists the exports of the other libraries.

/// Sorted by name.
pub type Table<T> = &'static [(&'static str, T)];

pub fn find<T: Copy>(table: Table<T>, name: &str) -> Option<(&'static str, T)> {
    table.binary_search_by(|entry| entry.0.cmp(name)).ok().map(|index| table[index])
}

/// Whether this is the name of a whole SRFI that is built in.
pub fn is_srfi(name: &str) -> bool {
    name.strip_prefix("(srfi ")
        .is_some_and(|rest| rest.trim_end_matches(')').parse::<u32>().is_ok())
        && find(SRFIS, name).is_some()
}

include!(concat!(env!("OUT_DIR"), "/embedded.rs"));
