//! Says where the sources of this package and its layers are, for the `scm2rs` command to carry.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::metadata=source={}", env!("CARGO_MANIFEST_DIR"));
    for (name, value) in std::env::vars() {
        if let Some(folder) =
            name.strip_prefix("DEP_SCHEME_RT_").and_then(|it| it.strip_suffix("_SOURCE"))
        {
            println!("cargo::metadata=source_{}={value}", folder.to_lowercase());
        }
    }
}
