fn main() {
    let _: scheme_rt::Result<i64> = scheme_macro::scheme! { (let ([1 x]) 2) };
}
