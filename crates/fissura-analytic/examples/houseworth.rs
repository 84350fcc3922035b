//! Redraws Figures 3, 8 and 13 of Houseworth (2006) as SVG files.
//!
//! `cargo run --release -p fissura-analytic --example houseworth -- FOLDER`

use std::error::Error;
use std::f64::consts::LN_2;
use std::path::{Path, PathBuf};

use fissura_analytic::{Arrivals, Houseworth};
use plotters::prelude::*;

const YEAR: f64 = 365.25 * 86400.0;
const COLOURS: [(u8, u8, u8); 6] = [
    (0, 0, 0),
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
];

/// A label, a problem, and the part of its arrivals to draw.
type Curve = (String, Houseworth, fn(&Arrivals) -> f64);

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(
        std::env::args_os()
            .nth(1)
            .ok_or("name a folder for the figures")?,
    );
    std::fs::create_dir_all(&folder)?;
    let base = Houseworth::base_case();
    let total = |label: String, problem| -> Curve { (label, problem, Arrivals::total) };

    let parts = [
        total("total".into(), base),
        ("fracture".into(), base, |passed| passed.fracture),
        ("connected rock".into(), base, |passed| passed.connected),
        ("isolated rock".into(), base, |passed| passed.isolated),
    ];
    draw(&folder, "3", "the base case", &parts)?;

    for (panel, cross_flux, ratio) in [
        ("8a", 0.0, "0"),
        ("8b", 3e-12, "3e-5"),
        ("8c", 1e-11, "1e-4"),
    ] {
        let curves = [10.0, 100.0, 1e3, 1e4].map(|peclet| {
            total(
                format!("Pe = {peclet}"),
                base.cross_flux(cross_flux).matrix_diffusion(2e-9 / peclet),
            )
        });
        draw(
            &folder,
            panel,
            &format!("diffusion, at V = {ratio}"),
            &curves,
        )?;
    }

    let mut curves = vec![total("no decay".into(), base)];
    curves.extend([3e5, 3e4, 3e3, 300.0, 30.0].map(|years| {
        total(
            format!("half-life {years} years"),
            base.decay(LN_2 / (years * YEAR)),
        )
    }));
    draw(&folder, "13", "decay", &curves)
}

fn draw(
    folder: &Path,
    figure: &str,
    subject: &str,
    curves: &[Curve],
) -> Result<(), Box<dyn Error>> {
    let file = folder.join(format!("houseworth-figure-{figure}.svg"));
    let page = SVGBackend::new(&file, (720, 460)).into_drawing_area();
    page.fill(&WHITE)?;
    let font = ("sans-serif", 17);
    let mut chart = ChartBuilder::on(&page)
        .caption(
            format!("Houseworth (2006), Figure {figure}: {subject}"),
            ("sans-serif", 22),
        )
        .margin(25)
        .set_left_and_bottom_label_area_size(50)
        .build_cartesian_2d((1.0..1e5).log_scale(), 0.0..1.02)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style(font)
        .x_label_formatter(&|years| format!("{years:.0}"))
        .x_desc("time (years)")
        .y_desc("share of the release past 100 m")
        .draw()?;
    for ((label, problem, part), (red, green, blue)) in curves.iter().zip(COLOURS) {
        let pen = RGBColor(red, green, blue).stroke_width(2);
        let mut points = Vec::new();
        for years in (0..=400).map(|k| 10_f64.powf(f64::from(k) / 80.0)) {
            points.push((years, part(&problem.arrivals(100.0, years * YEAR)?)));
        }
        chart
            .draw_series(LineSeries::new(points, pen))?
            .label(label)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], pen));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(font)
        .draw()?;
    Ok(page.present()?)
}
