//! Each library exports the names that its report lists, no others, and each has a definition.

use crate::{import, look_up, reported_libraries};
use scheme_rt_eval::machine::Settings;
use std::collections::BTreeSet;

const OUTSIDE_THE_COMPOSITE: [&str; 4] =
    ["(rnrs eval)", "(rnrs mutable-pairs)", "(rnrs mutable-strings)", "(rnrs r5rs)"];

fn check_exports(library: &str, reported: &[&str]) {
    let names = import(&mut crate::new_machine(Settings::default()), library).names();
    let exported: BTreeSet<&str> = names.iter().map(|name| &**name).collect();
    let reported: BTreeSet<&str> = reported.iter().copied().collect();
    let (missing, extra) = (&reported - &exported, &exported - &reported);
    assert!(missing.is_empty() && extra.is_empty(), "{library} lacks {missing:?}, adds {extra:?}");
}

#[test]
fn each_library_exports_what_its_report_lists() {
    assert_eq!(reported_libraries().count(), 25 + 16);
    reported_libraries().for_each(|(library, names)| check_exports(&library, &names));
}

#[test]
fn the_composite_library_exports_its_parts() {
    let parts = reported_libraries().filter(|(library, _)| {
        library.starts_with("(rnrs") && !OUTSIDE_THE_COMPOSITE.contains(&library.as_str())
    });
    check_exports("(rnrs (6))", &parts.flat_map(|(_, names)| names).collect::<Vec<_>>());
}

#[test]
fn every_export_is_a_keyword_or_has_a_value() {
    let cx = &mut crate::new_machine(Settings::default());
    let is_about_keyword = |text: &str| {
        ["keyword", "is a macro", "belongs only"].iter().any(|sign| text.contains(sign))
    };
    let mut faults = Vec::new();
    let own =
        ["(scm2rs)", "(scm2rs control)", "(scm2rs parallel)", "(scm2rs streams)", "(srfi 18)"]
            .map(String::from);
    for library in reported_libraries().map(|(library, _)| library).chain(own) {
        let environment = import(cx, &library);
        for name in environment.names() {
            let complaint = look_up(cx, &environment, &name).err();
            if let Some(complaint) = complaint.filter(|text| !is_about_keyword(text)) {
                faults.push(format!("{library} {name}: {complaint}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_name_is_declared_twice() {
    for &primitive in scheme_rt_eval::table::all() {
        assert_eq!(scheme_rt_eval::table::find(primitive.name), Some(primitive));
    }
}
