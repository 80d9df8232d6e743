//! Lets a crate that forbids `unsafe` code include a generated file.
//!
//! rustc does not hold a crate to account for the `unsafe` that another crate's macro writes. So
//! each use in the file becomes a call of such a macro. Working on the formatted text keeps the
//! layout, which a formatter would not give to a macro's input.

/// `runtime` is the name of the runtime's crate.
pub fn through_macro(source: &str, runtime: &str) -> String {
    let wrapper = format!("::{runtime}::__unsafe_generated_code!");
    let mut lines: Vec<String> = Vec::new();
    // The closing line of each function that is being wrapped.
    let mut ends: Vec<String> = Vec::new();
    for line in source.lines() {
        let code = line.trim_start();
        let indent = &line[..line.len() - code.len()];
        if code.starts_with("pub unsafe fn ") || code.starts_with("unsafe fn ") {
            let is_attribute = |line: &&String| line.trim_start().starts_with(['#', '/']);
            let start = lines.len() - lines.iter().rev().take_while(is_attribute).count();
            lines.insert(start, format!("{indent}{wrapper} {{"));
            lines.push(line.replacen("unsafe ", "", 1));
            ends.push(format!("{indent}}}"));
        } else if code.starts_with("pub static ") && code.contains(" = unsafe {") {
            lines.push(line.replacen(" = unsafe", &format!(" = {wrapper}"), 1));
        } else {
            lines.push(line.into());
            lines.extend(ends.pop_if(|end| end == line));
        }
    }
    lines.join("\n") + "\n"
}
