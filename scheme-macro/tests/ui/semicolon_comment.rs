fn main() {
    let _: scheme_rt::Result<i64> = scheme_macro::scheme! {
        (+ 1 ; the first
           2)
    };
}
