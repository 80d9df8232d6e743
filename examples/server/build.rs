fn main() -> Result<(), Box<dyn std::error::Error>> {
    scheme_transpiler::Build::new().file("src/orders.sld").compile()?;
    Ok(())
}
