//! One fracture on Gmsh's 1 m triangles, with no numerical setting, against Tang et al. (1981).

use fissura_analytic::Tang;
use fissura_engine::{Boundary, Fracture, Model, Rock, Solute, Time};
use rayon::prelude::*;

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Outcome, breakthroughs};

const MESH: &[u8] = include_bytes!("../../data/single.msh");
const LENGTH: f64 = 40.0;
const DAY: f64 = 86_400.0;
const DISTANCES: [f64; 3] = [5.0, 12.4, 25.0];

/// Aperture (mm), porosity, pore diffusion (m²/s), velocity (m/d), dispersivity (m) and end (d).
/// The first three go through the corners of their ranges. A front that neither dispersion nor the
/// rock smooths is a known limit, and is not among them: see docs/validation.md.
const CASES: [([f64; 6], Inlet); 8] = [
    ([0.1, 0.01, 1e-11, 1.0, 0.5, 3650.0], Inlet::Mouth),
    ([0.1, 0.01, 1e-10, 5.0, 0.05, 1000.0], Inlet::Mouth),
    ([0.1, 0.03, 1e-11, 0.3, 2.0, 36_500.0], Inlet::Edge),
    ([0.1, 0.03, 1e-10, 2.0, 0.2, 20_000.0], Inlet::Edge),
    ([0.3, 0.01, 1e-11, 0.5, 0.15, 400.0], Inlet::Mouth),
    ([0.3, 0.01, 1e-10, 10.0, 1.0, 100.0], Inlet::Edge),
    ([0.3, 0.03, 1e-11, 4.0, 0.1, 365.0], Inlet::Mouth),
    ([0.3, 0.03, 1e-10, 0.1, 0.0, 1e5], Inlet::Inflow),
];

/// Where the concentration is 1.
#[derive(Clone, Copy, Debug)]
enum Inlet {
    /// At the fracture's end.
    Mouth,
    /// On the whole side of the rock.
    Edge,
    /// In the entering water. This is Tang's inlet only if there is no dispersion.
    Inflow,
}

pub fn run() -> Outcome<Findings> {
    let solved = CASES.par_iter().map(|&(case, inlet)| compare(case, inlet));
    let (checks, curves) = solved.collect::<Outcome<Vec<_>>>()?.into_iter().unzip();
    let title = "Defaults on 1 m triangles (dots) and Tang et al. (lines), at 12.4 m";
    let axes = ["log₁₀ of time (d)", "concentration"];
    let plots = vec![Plot::new("coarse-fracture", title, axes, curves)];
    Ok(Findings { checks, plots })
}

fn compare(case: [f64; 6], inlet: Inlet) -> Outcome<(Check, Curve)> {
    let [
        millimetres,
        porosity,
        diffusion,
        velocity,
        dispersivity,
        end,
    ] = case;
    let label = format!(
        "{millimetres} mm, porosity {porosity}, {diffusion:e} m²/s, {velocity} m/d, \
         dispersivity {dispersivity} m, {end} d, {inlet:?}"
    );
    let rock = Rock::new("domain").conductivity(0.0).porosity(porosity);
    let joint = Fracture::new("joint").aperture(1e-3 * millimetres);
    let left = Boundary::new("left").head(0.7);
    let model = Model::new(fissura_mesh::parse(MESH)?)
        .rock(rock.diffusion(diffusion * DAY))
        .fracture(
            joint
                .conductivity(velocity * LENGTH / 0.7)
                .dispersivity(dispersivity),
        )
        .boundary(Boundary::new("right").head(0.0))
        .solute(Solute::new("tracer"))
        .time(Time::until(end));
    let model = match inlet {
        Inlet::Mouth => model
            .boundary(left)
            .boundary(Boundary::new("mouth").concentration(1.0)),
        Inlet::Edge => model.boundary(left.concentration(1.0)),
        Inlet::Inflow => model.boundary(left.inflow_concentration(1.0)),
    };
    let mut tang = Tang::new(velocity, 1e-3 * millimetres);
    tang.dispersion = dispersivity * velocity;
    (tang.matrix_porosity, tang.matrix_diffusion) = (porosity, diffusion * DAY);

    let (found, _) = breakthroughs(&model, &DISTANCES.map(|x| [x, 0.0]))?;
    let mut differences = Vec::new();
    for (x, curve) in DISTANCES.into_iter().zip(&found) {
        for &[time, value] in curve {
            differences.push(value - tang.concentration(x, 0.0, time)?);
        }
    }
    let shown = found[1]
        .iter()
        .filter(|[time, _]| *time > 0.1 * DISTANCES[1] / velocity);
    let dots = shown.step_by(8).map(|&[time, value]| [time.log10(), value]);
    let curve = Curve::against(&label, dots.collect(), |log_time| {
        Ok(tang.concentration(DISTANCES[1], 0.0, 10.0_f64.powf(log_time))?)
    })?;
    Ok((Check::new(label, differences, 0.02), curve))
}
