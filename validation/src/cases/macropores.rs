//! The infiltration example of Gerke and van Genuchten (1996), and the mobile–immobile limit.

use fissura_analytic::{Exchange, Inlet, MobileImmobile};
use fissura_engine::{Boundary, Macropores, Model, PoreSystem, Rock, Solute, Time};

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{
    Cells, Grid, History, Outcome, depth_of, dual_column, evenly, finish, misclosure, sample,
    table, water_misclosure,
};

/// By the method of lines on 800 cells: β, Kₐ, depth, the two pressure heads, the water content.
const REFERENCE: &str = include_str!("../../data/gerke_van_genuchten.csv");
/// β, and the depth of the front in that solution, for Kₐ = 0.01.
const FRONTS: [[f64; 2]; 3] = [[3.5, 22.7], [1.5, 34.4], [8.0, 15.9]];
const MACROPORES: &str = "macropores.pressure_head";

pub fn run() -> Outcome<Findings> {
    let mut checks = Vec::new();
    for rows in table(REFERENCE)?.chunk_by(|a, b| a[..2] == b[..2]) {
        checks.extend(infiltration(rows)?);
    }
    let (limit, plot) = stagnant_matrix()?;
    checks.extend(limit);
    Ok(Findings {
        checks,
        plots: vec![plot],
    })
}

fn infiltration(rows: &[Vec<f64>]) -> Outcome<Vec<Check>> {
    let (beta, skin) = (rows[0][0], rows[0][1]);
    let simulation = finish(&dual_column(beta, skin)?)?;
    let wet: Vec<_> = rows.iter().filter(|row| row[3] > -500.0).collect();
    let last = wet.last().ok_or("the reference has no wet point")?;
    let mut shifts = vec![depth_of(&simulation, MACROPORES, 0.0, last[3])? - last[2]];
    for [_, front] in FRONTS
        .iter()
        .filter(|[own, _]| *own == beta && skin == 0.01)
    {
        shifts.push(depth_of(&simulation, MACROPORES, 0.0, -500.0)? - front);
    }
    // The last wet point may lie on the front itself.
    let behind = wet[..wet.len() - 1]
        .iter()
        .map(|row| Ok(sample(&simulation, "pressure_head", [0.0, -row[2]])? - row[4]));
    let name = |what| format!("β = {beta}, Kₐ = {skin}: {what}");
    Ok(vec![
        Check::new(name("front (cm)"), shifts, 0.7),
        Check::new(
            name("matrix head behind it (cm)"),
            behind.collect::<Outcome<Vec<_>>>()?,
            5.0,
        ),
        Check::new(name("water budget"), [water_misclosure(&simulation)], 1e-6),
    ])
}

/// With no flow in the matrix, the model is that of van Genuchten and Wierenga (1976).
fn stagnant_matrix() -> Outcome<(Vec<Check>, Plot)> {
    let (fraction, open, tight, flux, dispersivity, decay) = (0.15, 0.6, 0.35, 1.1, 0.8, 0.04);
    let (size, beta, diffusion, retardations) = (1.3, 8.0, 0.07, [1.4, 2.2]);
    let macropores = Macropores::default()
        .fraction(fraction)
        .conductivity(90.0)
        .porosity(open)
        .size(size)
        .beta(beta)
        .interface_diffusion(diffusion)
        .retardation(retardations[0]);
    let rock = Rock::new("domain")
        .conductivity(0.0)
        .porosity(tight)
        .dispersivity(dispersivity, 0.1)
        .retardation(retardations[1])
        .macropores(macropores);
    let model = Model::new(Grid::new(&evenly(0.0, 40.0, 160), &[0.0, 2.0], Cells::Quads).mesh()?)
        .rock(rock)
        .solute(Solute::new("tracer").decay(decay))
        .boundary(
            Boundary::new("left")
                .flux(flux)
                .into_system(PoreSystem::Macropores)
                .inflow_concentration(1.0),
        )
        .boundary(Boundary::new("right").head(3.0))
        .time(Time::until(24.0));

    let (mobile, stagnant) = (fraction * open, (1.0 - fraction) * tight);
    let rate = Exchange::Rate(beta * stagnant * diffusion / (size * size));
    let exact = MobileImmobile::new(flux / mobile, mobile, stagnant, rate)
        .dispersion(dispersivity * flux / mobile)
        .retardation(retardations[0])
        .block_retardation(retardations[1])
        .decay(decay)
        .inlet(Inlet::Inflow);
    let times = evenly(0.5, 24.0, 47);
    let record = |name| History::record(&model, name, [12.0, 1.0], &times);
    let History { values, simulation } = record("macropores.tracer")?;
    let curves = vec![
        Curve::against("macropores", values, |time| {
            Ok(exact.concentration(12.0, time)?)
        })?,
        Curve::against("matrix", record("tracer")?.values, |time| {
            Ok(exact.block_mean(12.0, time)?)
        })?,
    ];
    let mut checks: Vec<Check> = curves
        .iter()
        .map(|curve| {
            Check::new(
                format!("Stagnant matrix: {}", curve.label),
                curve.differences.clone(),
                0.003,
            )
        })
        .collect();
    let budget = simulation
        .solute_budget("tracer")
        .ok_or("the solute has no budget")?;
    checks.push(Check::new(
        "Stagnant matrix: budget",
        [misclosure(&budget)],
        1e-9,
    ));
    let title = "Computed (dots) and mobile–immobile (lines)";
    Ok((
        checks,
        Plot::new("macropores", title, ["time (d)", "concentration"], curves),
    ))
}
