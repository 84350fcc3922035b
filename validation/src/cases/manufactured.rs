//! A chosen concentration field, and the sources that make it the exact solution:
//!
//! c = T(t) sin(k x + 0.4) exp(a (y − y_f)).
//!
//! The rate a differs on the two sides of the fracture at y_f. The kink makes rock and fracture
//! exchange solute. The flow is oblique, and every term of the transport equation takes part.

use fissura_engine::{Boundary, Fracture, Model, Rock, Selection, Solute, Source, Value};

use crate::support::{Cells, Grid, Outcome, evenly, field, finish, root_mean_square};

const WIDTH: f64 = 1.2;
const HEIGHT: f64 = 0.9;
const FRACTURE_Y: f64 = HEIGHT / 2.0;
const DECAY: f64 = 0.23;
/// The head falls by this much per unit of x and of y.
const GRADIENT: [f64; 2] = [0.8, 0.33];

const CONDUCTIVITY: f64 = 0.55;
const POROSITY: f64 = 0.3;
const RETARDATION: f64 = 1.7;
const DIFFUSION: [f64; 2] = [0.21, 0.13];
const DISPERSIVITY: [f64; 2] = [0.11, 0.04];

const APERTURE: f64 = 0.05;
const FRACTURE_CONDUCTIVITY: f64 = 6.0;
const FRACTURE_POROSITY: f64 = 0.85;
const FRACTURE_RETARDATION: f64 = 1.25;
const FRACTURE_DIFFUSION: f64 = 0.37;
const FRACTURE_DISPERSIVITY: f64 = 0.16;

#[derive(Clone, Copy)]
pub struct Manufactured {
    /// k.
    pub wavenumber: f64,
    /// a, below and above the fracture.
    pub rates: [f64; 2],
    /// ω in T = 1.5 + sin(ω t).
    pub frequency: f64,
}

impl Manufactured {
    /// The model on `count` × `count` cells, both warped and jittered. `count` is even.
    pub fn model(self, count: usize, kind: Cells) -> Outcome<Model> {
        let middle = count / 2;
        let mesh = Grid::new(&evenly(0.0, 1.0, count), &evenly(0.0, 1.0, count), kind)
            .rows("below", 0..middle, kind)
            .rows("above", middle..count, kind)
            .along_row("joint", middle)
            .jittered(7, &[middle])
            .moved(|[x, y]| {
                let warp =
                    0.04 * (std::f64::consts::TAU * x).sin() * (std::f64::consts::TAU * y).sin();
                [WIDTH * (x + warp), HEIGHT * (y - warp)]
            })
            .mesh()?;
        let rock = Rock::new("domain")
            .conductivity(CONDUCTIVITY)
            .porosity(POROSITY)
            .retardation(RETARDATION)
            .diffusion(DIFFUSION)
            .dispersivity(DISPERSIVITY[0], DISPERSIVITY[1]);
        let fracture = Fracture::new("joint")
            .aperture(APERTURE)
            .conductivity(FRACTURE_CONDUCTIVITY)
            .porosity(FRACTURE_POROSITY)
            .retardation(FRACTURE_RETARDATION)
            .diffusion(FRACTURE_DIFFUSION)
            .dispersivity(FRACTURE_DISPERSIVITY);
        let sides = Boundary::new("sides")
            .selection(Selection::Union(
                ["left", "right", "bottom", "top"]
                    .map(Selection::from)
                    .into(),
            ))
            .head(Value::of_position(|x, y| {
                -GRADIENT[0] * x - GRADIENT[1] * y
            }))
            .concentration(Value::of_position_and_time(move |x, y, t| {
                self.exact(x, y, t)
            }));
        // A source's rate is its total, so each density is multiplied by its group's size.
        let in_rock = |name, rate| {
            let total = move |x, y, t| WIDTH * HEIGHT / 2.0 * self.rock_source(rate, x, y, t);
            Source::new(name).mass_rate(Value::of_position_and_time(total))
        };
        let in_fracture =
            Value::of_position_and_time(move |x, _, t| WIDTH * self.fracture_source(x, t));
        let initial = Value::of_position(move |x, y| self.exact(x, y, 0.0));
        Ok(Model::new(mesh)
            .rock(rock)
            .fracture(fracture)
            .solute(Solute::new("tracer").decay(DECAY).initial(initial))
            .boundary(sides)
            .source(in_rock("below", self.rates[0]))
            .source(in_rock("above", self.rates[1]))
            .source(Source::new("joint").mass_rate(in_fracture)))
    }

    /// The root mean square of the error at the nodes, at the end of the run.
    pub fn error(self, model: &Model) -> Outcome<f64> {
        let simulation = finish(model)?;
        let nodes = field(&simulation, "tracer")?.into_iter();
        Ok(root_mean_square(nodes.map(|([x, y], c)| {
            c - self.exact(x, y, simulation.time())
        })))
    }

    fn exact(self, x: f64, y: f64, time: f64) -> f64 {
        let rate = self.rates[usize::from(y > FRACTURE_Y)];
        self.along(x, time).value * (rate * (y - FRACTURE_Y)).exp()
    }

    fn along(self, x: f64, time: f64) -> AlongFracture {
        let (sine, cosine) = (self.wavenumber * x + 0.4).sin_cos();
        let amplitude = 1.5 + (self.frequency * time).sin();
        AlongFracture {
            value: amplitude * sine,
            slope: amplitude * self.wavenumber * cosine,
            curvature: -amplitude * self.wavenumber.powi(2) * sine,
            change: (self.frequency * (self.frequency * time).cos() + DECAY * amplitude) * sine,
        }
    }

    /// θR (∂c/∂t + λc) + q·∇c − ∇·(θD ∇c), on the side that has this rate.
    fn rock_source(self, rate: f64, x: f64, y: f64, time: f64) -> f64 {
        let c = self.along(x, time);
        let [qx, qy] = GRADIENT.map(|gradient| CONDUCTIVITY * gradient);
        let [xx, yy, xy] = rock_dispersion();
        let advection = qx * c.slope + qy * rate * c.value;
        let dispersion = xx * c.curvature + 2.0 * xy * rate * c.slope + yy * rate * rate * c.value;
        (POROSITY * RETARDATION * c.change + advection - dispersion)
            * (rate * (y - FRACTURE_Y)).exp()
    }

    /// The same along the fracture, times its aperture, less what its two walls give it.
    fn fracture_source(self, x: f64, time: f64) -> f64 {
        let c = self.along(x, time);
        let flux = FRACTURE_CONDUCTIVITY * GRADIENT[0];
        let dispersion = FRACTURE_POROSITY * FRACTURE_DIFFUSION + FRACTURE_DISPERSIVITY * flux;
        let storage = FRACTURE_POROSITY * FRACTURE_RETARDATION * c.change;
        let from_walls = rock_dispersion()[1] * (self.rates[1] - self.rates[0]) * c.value;
        APERTURE * (storage + flux * c.slope - dispersion * c.curvature) - from_walls
    }
}

/// c, ∂c/∂x, ∂²c/∂x² and ∂c/∂t + λc on the fracture.
struct AlongFracture {
    value: f64,
    slope: f64,
    curvature: f64,
    change: f64,
}

/// θD as `[xx, yy, xy]`, by eq. 2 of Noorishad and Mehran (1982).
fn rock_dispersion() -> [f64; 3] {
    let [qx, qy] = GRADIENT.map(|gradient| CONDUCTIVITY * gradient);
    let speed = qx.hypot(qy);
    let [longitudinal, transverse] = DISPERSIVITY;
    let directed = (longitudinal - transverse) / speed;
    [
        POROSITY * DIFFUSION[0] + transverse * speed + directed * qx * qx,
        POROSITY * DIFFUSION[1] + transverse * speed + directed * qy * qy,
        directed * qx * qy,
    ]
}
