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
    srfi_number(name).is_some() && find(SRFIS, name).is_some()
}

fn srfi_number(name: &str) -> Option<u32> {
    name.strip_prefix("(srfi ")?.strip_suffix(')')?.parse().ok()
}

/// Whether scripts see this SRFI, and it hides a user's file. For any other, programs exist that
/// have their own copy of the library or their own meanings for its names.
pub fn is_core_srfi(name: &str) -> bool {
    const CORE: [u32; 20] =
        [1, 2, 6, 8, 9, 11, 13, 14, 16, 23, 26, 27, 28, 39, 41, 45, 64, 69, 133, 158];
    srfi_number(name).is_some_and(|number| CORE.contains(&number))
}

include!(concat!(env!("OUT_DIR"), "/embedded.rs"));
