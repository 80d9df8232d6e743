//! The linker and the flags that cargo would give rustc in the current directory.
//!
//! Reading them starts no tool, so that a cached program is found at once. Which of them apply
//! depends on the toolchain, and is decided only for a build.

use super::toolchain::Toolchain;
use crate::messages::{Errors, failure};
use cargo_platform::{Cfg, Platform};
use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};
use toml::de::{DeTable, DeValue};

/// How deeply configuration files may include one another.
const DEEPEST_INCLUDE: usize = 16;

#[derive(Clone, Default, Debug)]
pub struct Choices {
    pub linker: Option<PathBuf>,
    pub flags: Vec<String>,
}

/// Its `Debug` form is part of the cache's keys.
#[derive(Default, Debug)]
pub struct CargoConfig {
    /// From `RUSTFLAGS` or its encoded form, either of which overrides all other flags.
    overriding_flags: Option<Vec<String>>,
    build_flags: Vec<String>,
    /// By triple or `cfg` expression, as the files have them.
    targets: BTreeMap<String, Choices>,
    /// By the triple's spelling in the names of variables.
    from_variables: BTreeMap<String, Choices>,
}

fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(str::to_owned).collect()
}

/// A bare name is sought on the `PATH`.
fn program(name: &str, base: &Path) -> PathBuf {
    if name.contains(std::path::is_separator) { base.join(name) } else { name.into() }
}

fn at<'a, 'i>(table: &'a DeValue<'i>, key: &str) -> Option<&'a DeValue<'i>> {
    Some(table.get(key)?.get_ref())
}

impl CargoConfig {
    pub fn read() -> Result<CargoConfig, Errors> {
        let current = env::current_dir().unwrap_or_default();
        let mut folders: Vec<PathBuf> = current.ancestors().map(|up| up.join(".cargo")).collect();
        let home =
            env::var_os("CARGO_HOME").filter(|home| !home.is_empty()).map(|h| current.join(h));
        let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
        folders.extend(home.filter(|home| !folders.contains(home)));

        let mut config = CargoConfig::default();
        for folder in folders.iter().rev() {
            let names = ["config", "config.toml"].map(|name| folder.join(name));
            if let Some(path) = names.iter().find(|path| path.is_file()) {
                config.add_file(path, true, 0).map_err(|message| vec![failure(message)])?;
            }
        }
        config.add_variables(&current);
        Ok(config)
    }

    /// Adds a file that outranks those before it.
    fn add_file(&mut self, path: &Path, is_optional: bool, depth: usize) -> Result<(), String> {
        let unusable = |why: &str| format!("cannot use cargo's `{}`: {why}", path.display());
        let text = match fs::read_to_string(path) {
            Err(error) if is_optional && error.kind() == ErrorKind::NotFound => return Ok(()),
            _ if depth > DEEPEST_INCLUDE => return Err(unusable("it includes itself")),
            text => text.map_err(|error| unusable(&error.to_string()))?,
        };
        let file = DeTable::parse(&text).map_err(|error| unusable(error.message()))?;
        let file = DeValue::Table(file.into_inner());
        for include in at(&file, "include").and_then(DeValue::as_array).into_iter().flatten() {
            let include = include.get_ref();
            let name = at(include, "path").unwrap_or(include).as_str();
            let name = name.ok_or_else(|| unusable("an `include` has no path"))?;
            let is_optional = at(include, "optional").and_then(DeValue::as_bool) == Some(true);
            self.add_file(&path.with_file_name(name), is_optional, depth + 1)?;
        }

        // Lists are joined, and anything else is replaced.
        let add_flags = |flags: &mut Vec<String>, value: &DeValue| {
            let items = |items: &toml::de::DeArray| {
                items.iter().map(|item| Some(item.get_ref().as_str()?.to_owned())).collect()
            };
            match (value.as_str(), value.as_array().and_then::<Vec<_>, _>(items)) {
                (Some(text), _) => *flags = words(text),
                (_, Some(items)) => flags.extend(items),
                _ => return Err(unusable("`rustflags` must be a string or a list of strings")),
            }
            Ok(())
        };
        if let Some(flags) = at(&file, "build").and_then(|build| at(build, "rustflags")) {
            add_flags(&mut self.build_flags, flags)?;
        }
        for (name, target) in at(&file, "target").and_then(DeValue::as_table).into_iter().flatten()
        {
            let (name, target) = (name.get_ref(), target.get_ref());
            if let Some(flags) = at(target, "rustflags") {
                add_flags(&mut self.targets.entry(name.to_string()).or_default().flags, flags)?;
            }
            if let Some(linker) = at(target, "linker") {
                let linker =
                    linker.as_str().ok_or_else(|| unusable("`linker` must be a string"))?;
                let base = path.ancestors().nth(2).unwrap_or(path);
                self.targets.entry(name.to_string()).or_default().linker =
                    Some(program(linker, base));
            }
        }
        Ok(())
    }

    fn add_variables(&mut self, current: &Path) {
        let split = |text: String| text.split_terminator('\x1f').map(str::to_owned).collect();
        let encoded = env::var("CARGO_ENCODED_RUSTFLAGS").map(split);
        self.overriding_flags = encoded.or_else(|_| env::var("RUSTFLAGS").map(|f| words(&f))).ok();
        self.build_flags.extend(words(&env::var("CARGO_BUILD_RUSTFLAGS").unwrap_or_default()));
        for (name, value) in env::vars_os() {
            let setting =
                name.to_str().and_then(|n| n.strip_prefix("CARGO_TARGET_")?.rsplit_once('_'));
            if let (Some((triple, key @ ("LINKER" | "RUSTFLAGS"))), Some(value)) =
                (setting, value.to_str())
            {
                let choices = self.from_variables.entry(triple.into()).or_default();
                match key {
                    "LINKER" => choices.linker = Some(program(value, current)),
                    _ => choices.flags = words(value),
                }
            }
        }
    }

    /// What applies to the toolchain's own platform, which rustc describes in `directory`.
    pub fn choices(&self, toolchain: &Toolchain, directory: &Path) -> Result<Choices, Errors> {
        let by_cfg = self.targets.keys().any(|name| name.starts_with("cfg("));
        let plain = self.for_target(toolchain.host(), &[]);
        if !by_cfg {
            return Ok(plain);
        }
        // Flags such as `-Ctarget-feature` change what `cfg` sees.
        let printed = toolchain.cfg(directory, &plain.flags)?;
        let cfg: Vec<Cfg> = printed.lines().filter_map(|line| line.parse().ok()).collect();
        Ok(self.for_target(toolchain.host(), &cfg))
    }

    fn for_target(&self, triple: &str, cfg: &[Cfg]) -> Choices {
        let named = self.targets.get(triple);
        let variable = self.from_variables.get(&variable_spelling(triple));
        let matching = self.targets.iter().filter(|(name, _)| {
            !cfg.is_empty() && matches!(name.parse(), Ok(Platform::Cfg(test)) if test.matches(cfg))
        });
        let matching: Vec<&Choices> = matching.map(|(_, choices)| choices).collect();

        let mut linkers = variable.into_iter().chain(named).chain(matching.iter().copied());
        let linker = linkers.find_map(|choices| choices.linker.clone());
        let all = named.into_iter().chain(variable).chain(matching);
        let flags: Vec<String> = all.flat_map(|choices| choices.flags.clone()).collect();
        let flags = if flags.is_empty() { self.build_flags.clone() } else { flags };
        Choices { linker, flags: self.overriding_flags.clone().unwrap_or(flags) }
    }
}

/// A triple as it stands in `CARGO_TARGET_*_LINKER`.
pub fn variable_spelling(triple: &str) -> String {
    triple.to_uppercase().replace(['-', '.'], "_")
}

impl Choices {
    /// The linker that rustc will use, where a flag outranks the setting.
    pub fn effective_linker(&self) -> Option<PathBuf> {
        let named = self.flags.iter().rev().find_map(|flag| {
            let option =
                flag.strip_prefix("-C").or(flag.strip_prefix("--codegen=")).unwrap_or(flag);
            option.strip_prefix("linker=")
        });
        named.map(PathBuf::from).or(self.linker.clone())
    }
}
