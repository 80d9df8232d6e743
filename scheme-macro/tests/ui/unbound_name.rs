fn main() {
    let _: scheme_rt::Result<i64> = scheme_macro::scheme! { (+ (string-lenght "a") missing) };
}
