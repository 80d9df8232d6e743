fn main() {
    let _: scheme_rt::Result<i64> = scheme_macro::scheme!("(car '(1 2)");
    let _: scheme_rt::Result<i64> = scheme_macro::scheme!("(+ {missing} 1)");
}
