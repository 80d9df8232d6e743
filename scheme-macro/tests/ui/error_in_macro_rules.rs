macro_rules! double {
    ($($value:tt)+) => { scheme_macro::scheme! { (* 2 $($value)+) } };
}

fn main() {
    let _: scheme_rt::Result<i64> = double!(no-such-thing);
}
