//! The unit's time beside lavapipe's, as an SVG.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use crate::Row;
use crate::tables::unit_seconds;

pub fn draw(rows: &[Row], path: &Path) -> Result<()> {
    type Series = (&'static str, RGBColor, fn(&Row) -> f64);
    let series: [Series; 2] = [
        ("The unit at 100 MHz, derived from its cycles", RGBColor(0, 114, 178), |row| {
            unit_seconds(&row.unit.report)
        }),
        ("lavapipe's wall time, measured", RGBColor(230, 159, 0), |row| row.lavapipe.wall_seconds),
    ];
    let longest = rows.iter().flat_map(|row| series.map(|(_, _, seconds)| seconds(row))).fold(0.0, f64::max);
    let area = SVGBackend::new(path, (720, 360)).into_drawing_area();
    area.fill(&WHITE)?;
    let places = -0.5..rows.len() as f64 - 0.5;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(32)
        .y_label_area_size(56)
        .build_cartesian_2d(places, 0.0..longest * 1300.0)?;
    let name = |place: &f64| rows.get(place.round() as usize).map_or(String::new(), |row| row.name.clone());
    chart
        .configure_mesh()
        .disable_x_mesh()
        .max_light_lines(0)
        .x_labels(rows.len())
        .x_label_formatter(&name)
        .y_label_formatter(&|milliseconds| format!("{milliseconds:.0}"))
        .y_desc("milliseconds")
        .label_style(("sans-serif", 16))
        .draw()?;
    for ((label, color, seconds), offset) in series.into_iter().zip([-0.3, 0.0]) {
        let bar = |(place, row)| {
            let left = f64::from(place) + offset;
            Rectangle::new([(left, 0.0), (left + 0.3, seconds(row) * 1e3)], color.filled())
        };
        let key = move |(x, y)| Rectangle::new([(x, y - 6), (x + 12, y + 6)], color.filled());
        chart.draw_series((0..).zip(rows).map(bar))?.label(label).legend(key);
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .background_style(WHITE)
        .label_font(("sans-serif", 16))
        .draw()?;
    Ok(area.present()?)
}
