fn main() {
    scheme_rt::Context::new().scope(|_, scope| {
        let short = String::from("gone before the scope is");
        scope.procedure(|| short.len());
    });
}
