#![forbid(unsafe_code)]

type Module = String;

scheme_rt::compiled::link::import!("anything");

fn main() {}
