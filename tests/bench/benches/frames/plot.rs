//! What a frame costs the host, the unit and the link, beside lavapipe, as an SVG.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use crate::Row;

type Series = (&'static str, RGBColor, fn(&Row) -> f64);

const SERIES: [Series; 4] = [
    ("The host's CPU time over lavapipe's, measured", RGBColor(0, 114, 178), |row| row.host_ratio(0)),
    ("The same without AVX-512", RGBColor(86, 180, 233), |row| row.host_ratio(1)),
    ("The unit's time at 100 MHz over lavapipe's wall time, derived", RGBColor(230, 159, 0), |row| {
        row.unit_seconds() / wall_seconds(row)
    }),
    ("The link's time on PCIe Gen2 x4 over the same, derived", RGBColor(0, 158, 115), |row| {
        row.link_seconds() / wall_seconds(row)
    }),
];
const BAR_WIDTH: f64 = 0.2;

fn wall_seconds(row: &Row) -> f64 {
    row.lavapipe.a_frame(|cost| cost.wall_seconds)
}

pub fn draw(rows: &[Row], path: &Path) -> Result<()> {
    let highest = rows.iter().flat_map(|row| SERIES.map(|(_, _, ratio)| ratio(row))).fold(1.0, f64::max);
    let area = SVGBackend::new(path, (960, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let places = -0.5..rows.len() as f64 - 0.5;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(32)
        .y_label_area_size(56)
        .build_cartesian_2d(places.clone(), 0.0..highest * 1.45)?;
    let name = |place: &f64| rows.get(place.round() as usize).map_or("", |row| row.program.name).to_owned();
    chart
        .configure_mesh()
        .disable_x_mesh()
        .max_light_lines(0)
        .x_labels(rows.len())
        .x_label_formatter(&name)
        .y_label_formatter(&|ratio| format!("{ratio:.1}"))
        .y_desc("times lavapipe; lower is better")
        .label_style(("sans-serif", 16))
        .draw()?;
    for (number, (label, color, ratio)) in (-2..).zip(SERIES) {
        let bar = |(place, row)| {
            let left = f64::from(place) + f64::from(number) * BAR_WIDTH;
            Rectangle::new([(left, 0.0), (left + BAR_WIDTH, ratio(row))], color.filled())
        };
        let key = move |(x, y)| Rectangle::new([(x, y - 6), (x + 12, y + 6)], color.filled());
        chart.draw_series((0..).zip(rows).map(bar))?.label(label).legend(key);
    }
    chart.draw_series([PathElement::new([(places.start, 1.0), (places.end, 1.0)], BLACK.stroke_width(2))])?;
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .background_style(WHITE)
        .label_font(("sans-serif", 16))
        .draw()?;
    Ok(area.present()?)
}
