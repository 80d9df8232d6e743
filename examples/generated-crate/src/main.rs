//! Uses a crate that was generated from `roman.sld`. In this directory:
//!
//! ```sh
//! scm2rs crate roman.sld -o roman
//! cargo run
//! ```

fn main() -> roman::Result<()> {
    let mut cx = roman::Context::new();
    for year in [1975, 2013, 0] {
        if roman::is_representable(&mut cx, year)? {
            let numeral: String = roman::number_to_roman(&mut cx, year)?;
            println!("{year} is {numeral}");
        } else {
            println!("{year} has no numeral");
        }
    }
    Ok(())
}
