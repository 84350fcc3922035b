//! Networks drawn from statistics.
//!
//! The generator is PCG and the functions are `libm`'s, so a seed gives the same bits everywhere.

use std::f64::consts::TAU;

use libm::{cos, exp, log, pow, sin};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

use super::segments::clip;
use super::{Attribute, Domain, Trace, check_positive};
use crate::Error;
use crate::geometry::{Bounds, distance, minus};

const MOST_TRACES: usize = 500_000;
/// Most draws miss a domain that is small or narrow beside the longest trace.
const MOST_DRAWS: usize = 100_000_000;
/// Lognormal lengths are taken to reach this many standard deviations.
const TAIL: f64 = 4.0;

/// The distribution of a set's lengths.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lengths {
    /// A density proportional to length^−`exponent` between two limits.
    PowerLaw {
        /// The shortest.
        min: f64,
        /// The longest.
        max: f64,
        /// That of the density; the cumulative count's is one less.
        exponent: f64,
    },
    /// A normal distribution of ln(length).
    Lognormal {
        /// The median length.
        median: f64,
        /// The standard deviation of ln(length); 0 for equal lengths.
        sigma: f64,
    },
}

/// Aperture = `median` × (length / `at_length`)^`exponent` × exp(`sigma` × a standard normal).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aperture {
    /// The median aperture of a trace that is `at_length` long.
    pub median: f64,
    /// The standard deviation of ln(aperture).
    pub sigma: f64,
    /// How it grows with the trace's whole length; 0 for not at all.
    pub exponent: f64,
    /// The length that has the median aperture.
    pub at_length: f64,
}

/// Straight traces with uniformly scattered centres.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FractureSet {
    /// Its traces' attribute `set`.
    pub name: String,
    /// The mean direction, in degrees anticlockwise from the x axis; `None` for all directions.
    pub orientation: Option<f64>,
    /// The standard deviation of the direction, in degrees.
    pub spread: f64,
    /// The lengths before clipping.
    pub lengths: Lengths,
    /// Trace length per area, P21.
    pub intensity: f64,
    /// The law of its traces' attribute `aperture`.
    pub aperture: Option<Aperture>,
}

impl FractureSet {
    /// A set with traces in all directions, and no apertures.
    pub fn new(name: impl Into<String>, lengths: Lengths, intensity: f64) -> Self {
        Self {
            name: name.into(),
            orientation: None,
            spread: 0.0,
            lengths,
            intensity,
            aperture: None,
        }
    }
}

/// Draws each set until it has its intensity in the rectangle around the domain.
///
/// Centres fall outside that rectangle too, so the network does not thin out toward its sides.
/// A set's traces depend on the seed, its name and its own values, and not on the other sets.
///
/// # Errors
/// If a value is out of range, or a set would have more than 500,000 traces.
pub fn random_network(
    sets: &[FractureSet],
    domain: &Domain,
    seed: u64,
) -> Result<Vec<Trace>, Error> {
    let mut traces = Vec::new();
    for set in sets {
        let drawn = set.check().and_then(|()| set.draw(domain.bounds(), seed));
        traces.extend(drawn.map_err(|error| {
            let cause = format!("in set `{}`, {}", set.name, error.cause());
            Error::new(cause, error.remedy())
        })?);
    }
    Ok(traces)
}

impl FractureSet {
    fn check(&self) -> Result<(), Error> {
        let within = |what: &str, value: f64, least: f64, most: f64| {
            let remedy = format!("give a number from {least} to {most}");
            let error = Error::new(format!("{what} is {value:?}"), remedy);
            (least..=most).contains(&value).then_some(()).ok_or(error)
        };
        check_positive("the intensity", self.intensity)?;
        let orientation = self.orientation.unwrap_or(0.0);
        within("the orientation", orientation, -360.0, 360.0)?;
        within("the spread", self.spread, 0.0, 180.0)?;
        if self.orientation.is_none() && self.spread > 0.0 {
            let cause = "there is a spread but no orientation";
            return Err(Error::new(cause, "give both, or neither"));
        }
        match self.lengths {
            Lengths::PowerLaw { min, max, exponent } => {
                check_positive("the shortest length", min)?;
                check_positive("the longest length less the shortest", max - min)?;
                within("the exponent of the lengths", exponent, 0.0, 10.0)?;
            }
            Lengths::Lognormal { median, sigma } => {
                check_positive("the median length", median)?;
                within("sigma of the lengths", sigma, 0.0, 5.0)?;
            }
        }
        self.aperture.map_or(Ok(()), |law| {
            check_positive("the median aperture", law.median)?;
            check_positive("`at_length`", law.at_length)?;
            within("sigma of the apertures", law.sigma, 0.0, 5.0)?;
            within("the exponent of the apertures", law.exponent, 0.0, 3.0)
        })
    }

    fn draw(&self, window: Bounds, seed: u64) -> Result<Vec<Trace>, Error> {
        let mut dice = Dice::new(seed, &self.name);
        let longest = match self.lengths {
            Lengths::PowerLaw { max, .. } => max,
            Lengths::Lognormal { median, sigma } => median * exp(TAIL * sigma),
        };
        let field = window.grown((0.5 * longest).min(2.0 * window.diagonal()));
        let [width, height] = minus(window.high, window.low);
        let wanted = self.intensity * width * height;
        let (mut traces, mut total) = (Vec::new(), 0.0);
        for _ in 0..MOST_DRAWS {
            let centre = [0, 1].map(|axis| {
                field.low[axis] + dice.uniform() * (field.high[axis] - field.low[axis])
            });
            let length = self.lengths.draw(&mut dice);
            let angle = match self.orientation {
                Some(mean) => (mean + self.spread * dice.normal()).to_radians(),
                None => TAU * dice.uniform(),
            };
            // Drawn in any case, so that an aperture law does not move the traces.
            let scatter = dice.normal();
            let [x, y] = [cos(angle), sin(angle)].map(|part| 0.5 * length * part);
            let ends = [-1.0, 1.0].map(|way| [centre[0] + way * x, centre[1] + way * y]);
            let Some([a, b]) = clip(ends, &window) else {
                continue;
            };
            let mut trace = Trace::new(ends);
            trace.attributes = self.attributes(length, scatter);
            traces.push(trace);
            total += distance(a, b);
            if total >= wanted {
                return Ok(traces);
            } else if traces.len() == MOST_TRACES {
                break;
            }
        }
        let count = traces.len() as f64 * wanted / total;
        Err(Error::new(
            format!("the intensity calls for about {count:.1e} traces, which is too many to draw"),
            "lower the intensity, narrow the range of lengths, or take a smaller domain",
        ))
    }

    fn attributes(&self, length: f64, scatter: f64) -> Vec<(String, Attribute)> {
        let mut attributes = vec![
            ("set".to_owned(), Attribute::Text(self.name.clone())),
            ("length".to_owned(), Attribute::Number(length)),
        ];
        attributes.extend(self.aperture.map(|law| {
            let median = law.median * pow(length / law.at_length, law.exponent);
            let aperture = median * exp(law.sigma * scatter);
            ("aperture".to_owned(), Attribute::Number(aperture))
        }));
        attributes
    }
}

impl Lengths {
    fn draw(self, dice: &mut Dice) -> f64 {
        match self {
            Self::Lognormal { median, sigma } => median * exp(sigma * dice.normal()),
            // The inverse of the cumulative distribution.
            Self::PowerLaw { min, max, exponent } => match 1.0 - exponent {
                rise if rise.abs() < 1e-9 => min * pow(max / min, dice.uniform()),
                rise => {
                    let span = pow(max / min, rise) - 1.0;
                    min * pow(1.0 + dice.uniform() * span, 1.0 / rise)
                }
            },
        }
    }
}

struct Dice(Pcg64);

impl Dice {
    /// The name is mixed into the seed by the FNV-1a hash.
    fn new(seed: u64, name: &str) -> Self {
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let bytes = seed.to_le_bytes().into_iter().chain(name.bytes());
        Self(Pcg64::seed_from_u64(bytes.fold(0xcbf2_9ce4_8422_2325, mix)))
    }

    /// From 0 up to but not including 1.
    fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Box and Muller's transform.
    fn normal(&mut self) -> f64 {
        (-2.0 * log(1.0 - self.uniform())).sqrt() * cos(TAU * self.uniform())
    }
}
