//! The sizes and limits of a context.

use super::{Capacity, Heap, can_spare};

/// Ends the message about a heap limit that raising would not help.
pub(crate) const SYSTEM_REFUSAL: &str = "that the system's memory allows";

/// The sizes and limits of a context.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The most live data, continuation frames included.
    pub heap_bytes: usize,
    pub nursery_bytes: usize,
    /// How much native stack Scheme calls use before their frames move to the heap.
    pub native_stack_bytes: usize,
    /// What that grows to while recursion is deep, which is cheaper than moving the frames.
    pub deep_stack_bytes: usize,
    /// How deeply Rust and Scheme may call each other.
    pub nested_runs: usize,
    /// Collect often, and verify the heap each time.
    pub stress: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        let safe_bytes = Capacity::of_process().safe_heap_bytes().unwrap_or(usize::MAX);
        Settings {
            heap_bytes: safe_bytes.min(2 << 30),
            nursery_bytes: 1 << (safe_bytes / 32).clamp(256 << 10, 4 << 20).ilog2(),
            native_stack_bytes: 256 << 10,
            deep_stack_bytes: 0,
            nested_runs: 10_000,
            stress: false,
        }
    }
}

impl Settings {
    pub(crate) fn unpolled_turns(&self) -> u64 {
        if self.stress { 5 } else { 1 << 14 }
    }

    /// A nursery and a stack so small that resume functions and the write barrier run constantly.
    pub fn stress() -> Settings {
        Settings {
            nursery_bytes: 2 << 10,
            native_stack_bytes: 256,
            stress: true,
            ..Self::default()
        }
    }

    /// The settings of a whole process, from `SCM2RS_STRESS` and `SCM2RS_HEAP_LIMIT`.
    pub fn from_environment() -> Result<Settings, String> {
        let mut settings = match std::env::var_os("SCM2RS_STRESS") {
            Some(value) if !value.is_empty() && value != "0" => Settings::stress(),
            _ => Settings::default(),
        };
        if let Some(text) = std::env::var_os("SCM2RS_HEAP_LIMIT") {
            settings.heap_bytes = text.to_str().and_then(parse_size).ok_or_else(|| {
                format!("SCM2RS_HEAP_LIMIT is {text:?}, but must be a size such as 512M or 16G")
            })?;
        }
        let least_bytes = 2 * Heap::first_bytes(&settings);
        if Capacity::of_process().address_space.is_some() && !can_spare(least_bytes) {
            return Err(format!("even an empty heap would pass the heap limit {SYSTEM_REFUSAL}"));
        }
        Ok(settings)
    }

    /// The limit that `live_bytes` of data have passed: this one, or else the system's.
    pub(crate) fn describe_limit(&self, live_bytes: usize) -> String {
        match live_bytes > self.heap_bytes {
            true => describe_size(self.heap_bytes),
            false => format!("{} MiB {SYSTEM_REFUSAL}", live_bytes >> 20),
        }
    }
}

fn parse_size(text: &str) -> Option<usize> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        _ => return None,
    };
    digits.trim().parse::<usize>().ok()?.checked_mul(1 << shift)
}

/// A size as people write it.
pub(crate) fn describe_size(bytes: usize) -> String {
    match [(30, "GiB"), (20, "MiB"), (10, "KiB")].iter().find(|(s, _)| bytes.trailing_zeros() >= *s)
    {
        Some((shift, unit)) => format!("{} {unit}", bytes >> shift),
        None => format!("{bytes} bytes"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(parse_size("512M"), Some(512 << 20));
        assert_eq!(parse_size("2 GiB"), Some(2 << 30));
        assert_eq!(parse_size("lots"), None);
        assert_eq!(describe_size(1536 << 20), "1536 MiB");
    }
}
