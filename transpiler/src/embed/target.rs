//! Finds the platform that Rust code is being built for.

use runtime::expander::Features;
use std::env;
use std::path::PathBuf;
use std::process::Command;

/// `value` gives a `cfg` option's value, which is empty for one that is only set.
fn from_cfg(value: impl Fn(&str) -> Option<String>) -> Option<Features> {
    Some(Features {
        architecture: value("target_arch")?.into(),
        system: value("target_os")?.into(),
        is_unix: value("unix").is_some(),
        is_big_endian: value("target_endian")? == "big",
    })
}

/// What cargo tells a build script, if this process is one.
pub fn of_build_script() -> Option<Features> {
    from_cfg(|name| env::var(format!("CARGO_CFG_{}", name.to_uppercase())).ok())
}

/// The target of the compiler in which this macro runs. Nothing tells a macro that, so it comes
/// from the compiler's command line. Without `--target` it is the compiler's own platform.
pub fn of_compiler() -> Result<Features, String> {
    let arguments = compiler_arguments();
    let Some(target) = values_of("--target", &arguments).last() else {
        return Ok(Features::NATIVE);
    };
    // The process may be rustdoc or clippy, which lie beside their rustc.
    let name = format!("rustc{}", env::consts::EXE_SUFFIX);
    let beside = env::current_exe().ok().map(|path| path.with_file_name(&name));
    let mut rustc = Command::new(beside.filter(|path| path.is_file()).unwrap_or(name.into()));
    rustc.args(["--print", "cfg", "--target", target]);
    if PathBuf::from(target).extension().is_some_and(|extension| extension == "json") {
        rustc.arg("-Zunstable-options");
    }
    let unknown = |why: &str| format!("cannot ask rustc about the target `{target}`: {why}");
    let output = rustc.output().map_err(|error| unknown(&error.to_string()))?;
    let printed = String::from_utf8_lossy(&output.stdout);
    let value = |name: &str| {
        let mut options = printed.lines().map(|line| line.split_once('=').unwrap_or((line, "")));
        options.find(|(key, _)| *key == name).map(|(_, value)| value.trim_matches('"').to_owned())
    };
    from_cfg(value).ok_or_else(|| unknown(String::from_utf8_lossy(&output.stderr).trim()))
}

/// This process's arguments, with each `@file` replaced by its lines.
fn compiler_arguments() -> Vec<String> {
    let expand = |argument: String| match argument.strip_prefix('@').map(std::fs::read_to_string) {
        Some(Ok(text)) => text.lines().map(str::to_owned).collect(),
        _ => vec![argument],
    };
    env::args_os().skip(1).flat_map(|each| expand(each.to_string_lossy().into())).collect()
}

fn values_of<'a>(option: &'a str, arguments: &'a [String]) -> impl Iterator<Item = &'a str> {
    arguments.iter().enumerate().filter_map(move |(index, argument)| {
        match argument.strip_prefix(option)? {
            "" => arguments.get(index + 1).map(String::as_str),
            rest => rest.strip_prefix('='),
        }
    })
}
