//! The measurements and the fitted curves, drawn as SVG.

use fissura_text::units::rounded;

use super::Fit;
use crate::case::Measured;

const WIDTH: usize = 720;
const PANEL_HEIGHT: usize = 340;
/// The plotting area within a panel, from the low to the high end of each axis.
const ACROSS: [f64; 2] = [80.0, 690.0];
const UP: [f64; 2] = [290.0, 40.0];

struct Axis {
    /// Round values, the first and last of which are its ends.
    ticks: Vec<f64>,
    pixels: [f64; 2],
}

impl Axis {
    fn new(values: impl Iterator<Item = f64> + Clone, pixels: [f64; 2]) -> Self {
        let mut low = values.clone().fold(f64::INFINITY, f64::min);
        let mut high = values.fold(f64::NEG_INFINITY, f64::max);
        if high - low <= 1e-9 * high.abs() {
            let margin = if high == 0.0 { 1.0 } else { 0.1 * high.abs() };
            (low, high) = (low - margin, high + margin);
        }
        let least = (high - low) / 8.0;
        let decade = 10_f64.powf(least.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
        let step = steps
            .into_iter()
            .find(|&step| step >= least)
            .unwrap_or(10.0 * decade);
        // A slight overshoot does not earn a tick of its own.
        let first = (low / step + 0.05).floor();
        let count = ((high / step - 0.05).ceil() - first) as u8;
        let ticks = (0..=count.max(1)).map(|index| rounded((first + f64::from(index)) * step));
        Self {
            ticks: ticks.collect(),
            pixels,
        }
    }

    fn pixel(&self, value: f64) -> f64 {
        let share = (value - self.ticks[0]) / (self.ticks[self.ticks.len() - 1] - self.ticks[0]);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }

    fn labels(&self) -> impl Iterator<Item = (f64, String)> {
        self.ticks.iter().map(|&tick| {
            let is_plain = tick == 0.0 || (1e-3..1e6).contains(&tick.abs());
            (
                self.pixel(tick),
                if is_plain {
                    format!("{tick}")
                } else {
                    format!("{tick:e}")
                },
            )
        })
    }
}

impl Fit {
    /// The content of `fit.svg`: a panel for each series.
    pub fn svg(&self) -> String {
        let height = PANEL_HEIGHT * self.plan.data.len();
        let mut svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {height}' font-family='sans-serif' font-size='13'>\n\
            <rect width='100%' height='100%' fill='white'/>\n"
        );
        for (index, (series, curve)) in self
            .plan
            .data
            .iter()
            .zip(&self.minimum.trial.curves)
            .enumerate()
        {
            let top = index * PANEL_HEIGHT;
            svg += &format!(
                "<g transform='translate(0 {top})'>\n{}</g>\n",
                panel(series, curve)
            );
        }
        svg + "</svg>\n"
    }
}

fn panel(series: &Measured, curve: &[[f64; 2]]) -> String {
    let curve = curve.iter().filter(|[_, value]| value.is_finite());
    let points = series.points.iter().chain(curve.clone());
    let x = Axis::new(points.clone().map(|point| point[0]), ACROSS);
    let y = Axis::new(points.map(|point| point[1]), UP);
    let ([left, right], [bottom, top]) = (ACROSS, UP);
    let text = |x: f64, y: f64, anchor: &str, words: &str| {
        let words = words
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{words}</text>\n")
    };
    let mut svg = text(left, top - 14.0, "start", &series.column);
    svg += &text(right, top - 14.0, "end", "○ measured, — fitted");
    svg += &text((left + right) / 2.0, bottom + 38.0, "middle", "time");
    for (at, label) in x.labels() {
        svg += &format!("<path d='M{at:.1} {top}V{bottom}' stroke='#ddd'/>");
        svg += &text(at, bottom + 18.0, "middle", &label);
    }
    for (at, label) in y.labels() {
        svg += &format!("<path d='M{left} {at:.1}H{right}' stroke='#ddd'/>");
        svg += &text(left - 8.0, at + 4.0, "end", &label);
    }
    let line: String = curve
        .map(|&[time, value]| format!("{:.1},{:.1} ", x.pixel(time), y.pixel(value)))
        .collect();
    svg += &format!("<polyline points='{line}' fill='none' stroke='#0072b2' stroke-width='2'/>\n");
    for &[time, value] in &series.points {
        let (x, y) = (x.pixel(time), y.pixel(value));
        svg += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='3' fill='none' stroke='#222'/>\n");
    }
    svg
}
