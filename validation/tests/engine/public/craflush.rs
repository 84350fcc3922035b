//! The runs of Sudicky's program CRAFLUSH.

use crate::common::Outcome;

/// Rows where CRAFLUSH's inversion is off by more than the limit, close to the front or to the end
/// of the pulse: the file, the time and x, and the value by de Hoog's method in 40 digits.
const CORRECTED: [(&str, [f64; 2], f64); 4] = [
    ("tang_1E-12_alpha0", [21600.0, 0.16], 0.176_768_687),
    ("muskus", [1.575e9, 1.0], 0.951_037_173),
    ("muskus", [1.575e9, 2.0], 0.879_995_768),
    ("toran", [3.25, 45.72], 0.628_597_593),
];

#[derive(Clone, Copy)]
pub struct Run {
    pub name: &'static str,
    pub velocity: f64,
    pub dispersivity: f64,
    pub aperture: f64,
    pub porosity: f64,
    pub tortuosity: f64,
    pub diffusion: f64,
    pub retardation: f64,
    pub duration: f64,
    spacing: f64,
    time_unit: f64,
}

#[rustfmt::skip]
pub fn runs() -> [Run; 8] {
    let till = Run {
        name: "tang_1E-10", velocity: 8.68056e-6, dispersivity: 0.76, aperture: 1.2e-4, spacing: 0.1, porosity: 0.35,
        diffusion: 1e-10, tortuosity: 1.0, retardation: 1.0, duration: f64::INFINITY, time_unit: 1.0,
    };
    [
        till,
        Run { name: "tang_1E-14", diffusion: 1e-14, ..till },
        Run { name: "tang_1E-11_alpha0", dispersivity: 0.0, diffusion: 1e-11, ..till },
        Run { name: "tang_1E-12_alpha0", dispersivity: 0.0, diffusion: 1e-12, ..till },
        Run {
            name: "lipson", velocity: 1.74e-5, dispersivity: 0.008, aperture: 4e-4, spacing: 0.5, porosity: 0.2,
            diffusion: 4.4e-10, ..till
        },
        Run {
            name: "muskus", velocity: 3.16887e-6, dispersivity: 0.5, aperture: 1e-4, spacing: 0.5, porosity: 0.1,
            diffusion: 1e-9, tortuosity: 0.1, retardation: 2.0, duration: 1.57785e9, ..till
        },
        Run {
            name: "toran", velocity: 227.35, dispersivity: 4.0, aperture: 0.1, spacing: 2.0, porosity: 0.3,
            diffusion: 1.737, tortuosity: 0.1, duration: 3.0, ..till
        },
        Run {
            name: "amanzi", velocity: 6.845, dispersivity: 1.0, aperture: 1.6e-4, spacing: 1.6, porosity: 0.25,
            diffusion: 2.29e-4, time_unit: 365.25, ..till
        },
    ]
}

impl Run {
    /// From the wall to the middle of the rock.
    pub fn depth(&self) -> f64 {
        (self.spacing - self.aperture) / 2.0
    }

    /// The time, x, the depth behind the wall, and the concentration.
    pub fn rows(&self) -> Outcome<Vec<[f64; 4]>> {
        let read = |row: &Vec<f64>| {
            let [time, x, from_centre, published] = row[..].try_into()?;
            let corrected = CORRECTED
                .iter()
                .find(|row| (row.0, row.1) == (self.name, [time, x]));
            let depth = (from_centre - self.aperture / 2.0).clamp(0.0, self.depth());
            Ok([
                time * self.time_unit,
                x,
                depth,
                corrected.map_or(published, |row| row.2),
            ])
        };
        super::rows(&format!("transport-sudicky-frind/{}.csv", self.name))?
            .iter()
            .map(read)
            .collect()
    }
}
