//! Soils and columns of them, in centimetres and days. The curves share no code with the engine.

use fissura_engine::{
    Boundary, Macropores, Model, PoreSystem, Regime, Retention, Rock, Simulation, Time,
};

use super::{Cells, Grid, Outcome, evenly, misclosure, sample};

/// A van Genuchten–Mualem soil.
#[derive(Clone, Copy, Debug)]
pub struct Soil {
    /// The residual water content.
    pub residual: f64,
    /// The saturated water content.
    pub porosity: f64,
    /// Van Genuchten's α.
    pub alpha: f64,
    /// Van Genuchten's n.
    pub n: f64,
    /// The saturated conductivity.
    pub conductivity: f64,
}

impl Soil {
    /// A typical sand.
    pub const SAND: Self = Self::new([0.045, 0.43, 0.145, 2.68, 712.8]);
    /// A typical loam.
    pub const LOAM: Self = Self::new([0.078, 0.42, 0.036, 1.56, 24.96]);
    /// A clay whose conductivity halves within a millimetre of saturation.
    pub const CLAY: Self = Self::new([0.068, 0.38, 0.008, 1.09, 4.8]);
    /// A gravel with a very sharp curve.
    pub const GRAVEL: Self = Self::new([0.05, 0.4, 0.5, 6.0, 5000.0]);
    /// The matrix in Table 1 of Gerke and van Genuchten (1996).
    pub const MATRIX: Self = Self::new([0.11, 0.5, 0.005, 1.5, 1.05]);
    /// The fracture pores in that table.
    pub const CRACKS: Self = Self::new([0.0, 0.5, 0.1, 2.0, 2000.0]);

    /// From its fields, in their order.
    pub const fn new([residual, porosity, alpha, n, conductivity]: [f64; 5]) -> Self {
        Self {
            residual,
            porosity,
            alpha,
            n,
            conductivity,
        }
    }

    /// Its curves, for the engine.
    pub fn retention(self) -> Retention {
        Retention::default()
            .alpha(self.alpha)
            .n(self.n)
            .residual(self.residual)
    }

    /// It, as the rock of this group.
    pub fn rock(self, group: &str) -> Rock {
        Rock::new(group)
            .conductivity(self.conductivity)
            .porosity(self.porosity)
            .retention(self.retention())
    }

    /// The water content at a pressure head.
    pub fn content(self, pressure: f64) -> f64 {
        self.residual + (self.porosity - self.residual) * self.saturation(pressure)
    }

    /// The conductivity at a pressure head.
    pub fn conductivity_at(self, pressure: f64) -> f64 {
        let (saturation, m) = (self.saturation(pressure), 1.0 - 1.0 / self.n);
        let mualem = 1.0 - (1.0 - saturation.powf(1.0 / m)).powf(m);
        self.conductivity * saturation.sqrt() * mualem * mualem
    }

    /// The pressure head at a height above a known one, under a steady downward flux:
    /// dψ/dy = q / K − 1, by the midpoint rule.
    pub fn steady_pressure(self, below: f64, flux: f64, height: f64) -> f64 {
        let (step, slope) = (height / 1000.0, |pressure| {
            flux / self.conductivity_at(pressure) - 1.0
        });
        (0..1000).fold(below, |pressure, _| {
            pressure + step * slope(pressure + step / 2.0 * slope(pressure))
        })
    }

    fn saturation(self, pressure: f64) -> f64 {
        (1.0 + (self.alpha * (-pressure).max(0.0)).powf(self.n)).powf(1.0 / self.n - 1.0)
    }
}

/// A column of unit width, from its surface at y = 0 down to this depth.
pub fn column(rock: Rock, depth: f64, cells: usize) -> Outcome<Model> {
    let mesh = Grid::new(&[0.0, 1.0], &evenly(-depth, 0.0, cells), Cells::Quads).mesh()?;
    Ok(Model::new(mesh).units(0.01, 86400.0).rock(rock))
}

/// Makes a model transient, from a uniform pressure head, and lets its bottom drain freely.
pub fn in_time(model: Model, pressure: f64, end: f64) -> Model {
    model
        .regime(Regime::Transient)
        .initial_pressure_head(pressure)
        .boundary(Boundary::new("bottom").free_drainage(true))
        .time(Time::until(end))
}

/// A soil with the macropores of Gerke and van Genuchten's example.
pub fn cracked_soil(matrix: Soil, beta: f64, interface_conductivity: f64) -> Rock {
    let macropores = Macropores::default()
        .fraction(0.05)
        .conductivity(Soil::CRACKS.conductivity)
        .porosity(Soil::CRACKS.porosity)
        .retention(Soil::CRACKS.retention())
        .size(1.0)
        .beta(beta)
        .interface_conductivity(interface_conductivity);
    matrix.rock("domain").macropores(macropores)
}

/// The initial state and the duration of that example.
pub fn cloudburst(model: Model) -> Model {
    in_time(model, -1000.0, 0.04)
}

/// That example, on 200 cells.
pub fn dual_column(beta: f64, interface_conductivity: f64) -> Outcome<Model> {
    let model = column(
        cracked_soil(Soil::MATRIX, beta, interface_conductivity),
        40.0,
        200,
    )?;
    Ok(cloudburst(model).boundary(
        Boundary::new("top")
            .flux(50.0)
            .into_system(PoreSystem::Macropores),
    ))
}

/// The depth at which a field first falls below a value, to 0.01, going down at this x.
pub fn depth_of(simulation: &Simulation, name: &str, x: f64, value: f64) -> Outcome<f64> {
    let (mut depth, mut above) = (0.0, sample(simulation, name, [x, 0.0])?);
    loop {
        let below = sample(simulation, name, [x, -depth - 0.01])?;
        if below < value {
            return Ok(depth + 0.01 * (above - value) / (above - below));
        }
        (depth, above) = (depth + 0.01, below);
    }
}

/// How far the water budget is from closing.
pub fn water_misclosure(simulation: &Simulation) -> f64 {
    misclosure(&simulation.water_budget())
}
