//! Drawings of computed points over their reference curves.

use std::ops::Range;

use fissura_engine::Simulation;
use plotters::prelude::*;

use crate::support::{Outcome, evenly, sample};

/// Okabe and Ito's colours, which stay distinct with any kind of colour blindness.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// Results, drawn as dots, and their reference, drawn as a line.
#[derive(Debug)]
pub(crate) struct Curve {
    pub label: String,
    pub dots: Vec<[f64; 2]>,
    pub line: Vec<[f64; 2]>,
    /// Each result less its reference.
    pub differences: Vec<f64>,
}

impl Curve {
    /// Compares the solute `tracer` along the line at height `y` with a function of x.
    pub fn profile(
        label: &str,
        simulation: &Simulation,
        places: &[f64],
        y: f64,
        reference: impl Fn(f64) -> Outcome<f64>,
    ) -> Outcome<Self> {
        let dots = places
            .iter()
            .map(|&x| Ok([x, sample(simulation, "tracer", [x, y])?]));
        Self::against(label, dots.collect::<Outcome<_>>()?, reference)
    }

    /// Compares `[x, value]` pairs with a function of x.
    pub fn against(
        label: impl Into<String>,
        dots: Vec<[f64; 2]>,
        reference: impl Fn(f64) -> Outcome<f64>,
    ) -> Outcome<Self> {
        let span = extent(dots.iter().map(|&[x, _]| x));
        let line = evenly(span.start, span.end, 200)
            .into_iter()
            .map(|x| Ok([x, reference(x)?]));
        let differences = dots.iter().map(|&[x, value]| Ok(value - reference(x)?));
        Ok(Self {
            label: label.into(),
            line: line.collect::<Outcome<_>>()?,
            differences: differences.collect::<Outcome<_>>()?,
            dots,
        })
    }
}

/// Curves on one pair of axes.
#[derive(Debug)]
pub(crate) struct Plot {
    /// The stem of its file's name.
    pub name: String,
    title: String,
    axes: [&'static str; 2],
    curves: Vec<Curve>,
}

impl Plot {
    pub fn new(name: &str, title: &str, axes: [&'static str; 2], curves: Vec<Curve>) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            axes,
            curves,
        }
    }

    pub fn to_svg(&self) -> Outcome<String> {
        let mut text = String::new();
        self.draw(&SVGBackend::with_string(&mut text, (900, 500)).into_drawing_area())?;
        Ok(text)
    }

    fn draw(&self, page: &DrawingArea<SVGBackend, plotters::coord::Shift>) -> Outcome<()> {
        page.fill(&WHITE)?;
        let body = page
            .margin(12, 8, 8, 8)
            .titled(&self.title, ("sans-serif", 22))?;
        let (axes, legend) = body.split_horizontally(660);
        let all = || {
            self.curves
                .iter()
                .flat_map(|curve| drawable(&curve.dots).chain(drawable(&curve.line)))
        };
        let mut chart = ChartBuilder::on(&axes)
            .margin(10)
            .x_label_area_size(45)
            .y_label_area_size(60)
            .build_cartesian_2d(padded(all().map(|p| p.0)), padded(all().map(|p| p.1)))?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .label_style(("sans-serif", 16))
            .x_desc(self.axes[0])
            .y_desc(self.axes[1])
            .draw()?;
        for (row, (curve, colour)) in (0..).zip(self.curves.iter().zip(COLOURS.iter().cycle())) {
            chart.draw_series(LineSeries::new(drawable(&curve.line), colour))?;
            chart
                .draw_series(drawable(&curve.dots).map(|at| Circle::new(at, 3, colour.filled())))?;
            legend.draw(&Circle::new((8, 26 + 24 * row), 4, colour.filled()))?;
            legend.draw(&Text::new(
                curve.label.as_str(),
                (20, 20 + 24 * row),
                ("sans-serif", 16),
            ))?;
        }
        Ok(page.present()?)
    }
}

/// The points that can be placed on a page. The checks deal with the others.
fn drawable(points: &[[f64; 2]]) -> impl Iterator<Item = (f64, f64)> {
    points
        .iter()
        .filter(|point| point.iter().all(|x| x.abs() < 1e30))
        .map(|&[x, y]| (x, y))
}

fn extent(values: impl Iterator<Item = f64>) -> Range<f64> {
    let spans = values.map(|value| value..value);
    spans
        .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        .unwrap_or(0.0..1.0)
}

fn padded(values: impl Iterator<Item = f64>) -> Range<f64> {
    let Range { start, end } = extent(values);
    let margin = 0.03 * (end - start).max(1e-6 * end.abs()).max(1e-12);
    start - margin..end + margin
}
