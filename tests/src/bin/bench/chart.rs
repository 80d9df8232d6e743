//! A bar chart of CPU time relative to the reference system, as SVG.

use crate::system::System;
use crate::table::geometric_mean;
use crate::timings::{Timings, ratio};
use std::fmt::Write;

const WIDTH: f64 = 760.0;
const LEFT: f64 = 170.0;
const TOP: f64 = 56.0;
const ROW: f64 = 22.0;
const LONGEST_BAR: f64 = WIDTH - LEFT - 60.0;
/// A longer bar is cut short, and still shows its figure.
const LARGEST_RATIO: f64 = 2.5;

/// A bar for each program on our system, and then the mean of each Scheme.
pub fn draw(timings: &Timings) -> String {
    let ratios = |system| {
        timings
            .rows
            .iter()
            .filter_map(move |(name, costs)| Some((name.clone(), ratio(costs, system, 1)?)))
    };
    let mut bars: Vec<_> = ratios(0).map(|(name, ratio)| (name, ratio, "#e0935a")).collect();
    bars.sort_by(|a, b| a.1.total_cmp(&b.1));
    for (index, system) in timings.systems.iter().enumerate().filter(|&(_, &s)| s != System::Rust) {
        let mean = geometric_mean(ratios(index).map(|(_, ratio)| ratio));
        let colour = if index == 0 { "#b7410e" } else { "#8b949e" };
        bars.extend(mean.map(|mean| (format!("mean of {}", system.name()), mean, colour)));
    }

    let scale = LONGEST_BAR / bars.iter().map(|bar| bar.1).fold(1.0, f64::max).min(LARGEST_RATIO);
    let bottom = TOP + ROW * bars.len() as f64;
    let (height, reference, one) = (bottom + 16.0, timings.systems[1].name(), LEFT + scale);
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="16" y="24" font-size="15" font-weight="bold">CPU time of scm2rs relative to {reference} (shorter is faster; means are geometric)</text>
<text x="{one:.1}" y="46" text-anchor="middle">{reference}</text>
<path d="M{one:.1} 50V{bottom}" stroke="#8b949e" stroke-dasharray="4"/>
"##
    );
    for (row, (name, ratio, colour)) in bars.iter().enumerate() {
        let (y, length) = (TOP + ROW * row as f64, (ratio * scale).min(LONGEST_BAR));
        let (baseline, name_end, figure_start) = (y + 13.0, LEFT - 8.0, LEFT + length + 6.0);
        let name = name.replace('&', "&amp;").replace('<', "&lt;");
        writeln!(
            svg,
            r#"<text x="{name_end}" y="{baseline}" text-anchor="end">{name}</text>
<rect x="{LEFT}" y="{y}" width="{length:.1}" height="17" fill="{colour}"/>
<text x="{figure_start:.1}" y="{baseline}">{ratio:.2}</text>"#
        )
        .unwrap();
    }
    svg + "</svg>\n"
}
