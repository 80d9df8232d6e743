//! Markdown tables that also read well in a terminal.

use std::fmt;

/// The first row holds the headings.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new<'a>(headings: impl IntoIterator<Item = &'a str>) -> Table {
        Table(vec![headings.into_iter().map(String::from).collect()])
    }

    pub fn add(&mut self, name: &str, figures: impl IntoIterator<Item = String>) {
        self.0.push([name.to_owned()].into_iter().chain(figures).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.0.iter().map(|row| row[column].len()).max().unwrap_or(0);
        for (number, row) in self.0.iter().enumerate() {
            write!(f, "| {:<1$} |", row[0], width(0))?;
            (1..row.len())
                .try_for_each(|column| write!(f, " {:>1$} |", row[column], width(column)))?;
            if number == 0 {
                write!(f, "\n|{}|", "-".repeat(width(0) + 2))?;
                (1..row.len())
                    .try_for_each(|column| write!(f, "{}:|", "-".repeat(width(column) + 1)))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

pub fn geometric_mean(figures: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<_> = figures.map(f64::ln).collect();
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halving_and_doubling_cancel() {
        assert_eq!(geometric_mean([0.5, 2.0].into_iter()), Some(1.0));
        assert_eq!(geometric_mean([].into_iter()), None);
    }

    #[test]
    fn columns_line_up() {
        let mut table = Table::new(["Name", "s"]);
        table.add("a", ["1.25".to_owned()]);
        assert_eq!(table.to_string(), "| Name |    s |\n|------|-----:|\n| a    | 1.25 |\n");
    }
}
