struct Plain;

fn main() {
    let mut cx = scheme_rt::Context::new();
    let _ = cx.define_procedure("takes", |_: i64, _: Plain| 1);
    let _ = cx.define_procedure("gives", |_: &str| Plain);
}
