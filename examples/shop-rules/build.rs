fn main() -> Result<(), Box<dyn std::error::Error>> {
    scheme_transpiler::Build::new().file("src/pricing.sld").compile()?;
    Ok(())
}
