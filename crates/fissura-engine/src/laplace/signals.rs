//! Inputs in time, as the straight lines and jumps that the Laplace solver sums over.

use fissura_laplace::Signal;
use fissura_mesh::Point;

use super::Hindrance;
use crate::model::{Form, Moment};
use crate::problem::Input;

/// A formula is first sampled this often, and then wherever straight lines miss it by more than
/// these shares of its largest value or of its own.
const SAMPLES: u32 = 512;
const OF_LARGEST: f64 = 5e-5;
const OF_OWN: f64 = 1e-3;
const MOST_SAMPLES: usize = 20_000;
/// A formula that changes within this share of the run is taken to jump.
const JUMP: f64 = 1e-10;

pub(super) const NOT_FINITE: Hindrance = Hindrance("a formula is not finite everywhere");

/// An input at a place, as a factor and a signal. The signal is the same at every place, unless a
/// formula has both time and position.
pub(super) fn split(input: &Input, place: Point, end: f64) -> Result<(f64, Signal), Hindrance> {
    let at = |moment| input.at(place, moment).map_err(|_| NOT_FINITE);
    let listed = input
        .value
        .series()
        .iter()
        .map(|&[time, _]| time)
        .filter(|&time| time > 0.0 && time < end);
    let points = match input.value.0 {
        Form::Steps(_) | Form::Linear(_) => {
            let mut points = vec![[0.0, at(Moment::START)?]];
            for time in listed.chain([end]) {
                let piece = points[points.len() - 1][0];
                if time > piece {
                    points.push([time, at(Moment { time, piece })?]);
                    points.extend((time < end).then_some([time, at(Moment::after(time))?]));
                }
            }
            points
        }
        Form::OfPositionAndTime(_) => sampled(|time| at(Moment::after(time)), end)?,
        Form::Constant(_) | Form::OfPosition(_) | Form::Field { .. } => {
            return Ok((at(Moment::START)?, Signal::constant(1.0)));
        }
    };
    Ok((1.0, Signal::through(points)))
}

fn sampled(
    formula: impl Fn(f64) -> Result<f64, Hindrance>,
    end: f64,
) -> Result<Vec<[f64; 2]>, Hindrance> {
    let point = |time: f64| Ok([time, formula(time)?]);
    let even = (1..=SAMPLES)
        .rev()
        .map(|index| end * f64::from(index) / f64::from(SAMPLES));
    let early = (1..=60).map(|index| end / f64::from(SAMPLES) * 0.8_f64.powi(index));
    let mut ahead: Vec<[f64; 2]> = even.chain(early).map(point).collect::<Result<_, _>>()?;
    let mut points = vec![point(0.0)?];
    let largest = ahead
        .iter()
        .chain(&points)
        .map(|[_, value]| value.abs())
        .fold(0.0, f64::max);
    while let (Some(&[start, from]), Some([stop, to])) = (points.last(), ahead.pop()) {
        let middle = point((start + stop) / 2.0)?;
        let allowed = (OF_LARGEST * largest).min(OF_OWN * middle[1].abs().max(1e-6 * largest));
        if (middle[1] - (from + to) / 2.0).abs() <= allowed {
            points.push([stop, to]);
        } else if stop - start < JUMP * end {
            points.extend([[stop, from], [stop, to]]);
        } else {
            ahead.extend([[stop, to], middle]);
        }
        if points.len() > MOST_SAMPLES {
            return Err(Hindrance("a formula changes too often in time"));
        }
    }
    Ok(points)
}
