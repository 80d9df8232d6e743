//! `scm2rs crate`.

use crate::arguments::Crate;
use crate::messages::Errors;
use crate::native::RUNTIME_FILES;
use scheme_transpiler::embed::{CrateOptions, Runtime, generate_crate};

pub fn generate(package: &Crate) -> Result<(), Errors> {
    let runtime = (package.runtime_path.clone().map(Runtime::Path))
        .or(package.runtime_git.clone().map(Runtime::Git))
        .or(package.runtime_version.is_some().then_some(Runtime::Registry))
        .unwrap_or(Runtime::Bundled(RUNTIME_FILES));
    let warnings = generate_crate(&CrateOptions {
        source: package.input.file.clone(),
        directory: package.output.clone(),
        name: package.name.clone(),
        expansion: package.input.source.options(),
        runtime,
        runtime_version: package.runtime_version.clone(),
    })?;
    package.input.reporting.report(&warnings);
    Ok(())
}
