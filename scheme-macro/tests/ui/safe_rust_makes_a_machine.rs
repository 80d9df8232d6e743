#![forbid(unsafe_code)]

fn main() {
    let _ = scheme_rt::machine::Machine::default();
    let _ = scheme_rt::compiled::Cx::default();
}
