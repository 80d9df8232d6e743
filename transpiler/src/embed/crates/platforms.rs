//! A crate is generated before its target is known. Where `cond-expand` asks about the platform,
//! the source is translated once for each set of answers, and `cfg` chooses among them.

use runtime::expander::{FeatureUse, Features};

// rustc's names for the platforms that have a standard library and 64-bit pointers, or may.
const UNIX_SYSTEMS: &str = "linux macos android ios freebsd netbsd openbsd dragonfly solaris \
    illumos aix haiku hurd redox fuchsia cygwin nto vxworks tvos watchos visionos emscripten";
const OTHER_SYSTEMS: &str = "windows wasi hermit uefi unknown";
const ARCHITECTURES: &str = "x86_64 aarch64 arm64ec riscv64 powerpc64 s390x loongarch64 mips64 \
    mips64r6 sparc64 wasm64 wasm32 x86 arm";

/// Every combination, in an order that is the same on every machine.
pub fn all() -> impl Iterator<Item = Features> {
    let systems = |names: &'static str, is_unix| names.split(' ').map(move |name| (name, is_unix));
    let systems = systems(UNIX_SYSTEMS, true).chain(systems(OTHER_SYSTEMS, false));
    systems.flat_map(|(system, is_unix)| {
        ARCHITECTURES.split(' ').flat_map(move |architecture| {
            [false, true].map(|is_big_endian| Features {
                architecture: architecture.into(),
                system: system.into(),
                is_unix,
                is_big_endian,
            })
        })
    })
}

/// The `cfg` predicate that holds where a feature does, if that depends on the platform.
fn predicate(feature: &str) -> Option<String> {
    let is_among = |names: &str| names.split(' ').any(|name| name == feature);
    let (key, value) = match feature {
        "unix" | "posix" => return Some("unix".into()),
        "unknown" | "x86_64" => return None,
        "big-endian" => ("endian", "big"),
        "little-endian" => ("endian", "little"),
        "x86-64" => ("arch", "x86_64"),
        _ if is_among(ARCHITECTURES) => ("arch", feature),
        _ if is_among(UNIX_SYSTEMS) || is_among(OTHER_SYSTEMS) => ("os", feature),
        _ => return None,
    };
    Some(format!("target_{key} = \"{value}\""))
}

/// What one translation was told about the platform. It serves every platform that agrees.
pub struct Answers(Vec<(String, bool)>);

impl Answers {
    pub fn new(used: &FeatureUse, features: &Features) -> Answers {
        let tested = used.tested.borrow();
        let tested = tested.iter().filter(|name| predicate(name).is_some());
        Answers(tested.map(|name| (name.clone(), features.has(name))).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn hold_for(&self, features: &Features) -> bool {
        self.0.iter().all(|(name, answer)| features.has(name) == *answer)
    }

    pub fn cfg(&self) -> String {
        let part = |(name, answer): &(String, bool)| {
            predicate(name).map(|test| if *answer { test } else { format!("not({test})") })
        };
        format!("all({})", self.0.iter().filter_map(part).collect::<Vec<_>>().join(", "))
    }
}
