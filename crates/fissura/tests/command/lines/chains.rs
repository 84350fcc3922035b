//! Decay chains, against sums of exponentials that are worked out here member by member.

use fissura::analytic::Tang;
use fissura::analytic::laplace::{Complex64, invert};

use super::*;

struct Member {
    name: &'static str,
    decay: f64,
    /// Each parent's place, and its yield.
    parents: &'static [(usize, f64)],
    retardation: f64,
    diffusion: f64,
    wall_retardation: f64,
    wall_diffusion: f64,
}

/// It branches, and merges again.
#[rustfmt::skip]
const CHAIN: [Member; 4] = [
    Member { name: "tracer", decay: 0.05, parents: &[], retardation: 3.0, diffusion: 0.0, wall_retardation: 9.0, wall_diffusion: 1e-5 },
    Member { name: "b", decay: 0.11, parents: &[(0, 0.7)], retardation: 1.0, diffusion: 0.6, wall_retardation: 2.0, wall_diffusion: 4e-5 },
    Member { name: "c", decay: 0.02, parents: &[(0, 0.3)], retardation: 5.0, diffusion: 0.1, wall_retardation: 40.0, wall_diffusion: 2e-6 },
    Member { name: "d", decay: 0.004, parents: &[(1, 1.0), (2, 1.0)], retardation: 1.6, diffusion: 1.9, wall_retardation: 1.0, wall_diffusion: 7e-6 },
];

type Matrix = [[Complex64; 4]; 4];

/// The sum, over a member's parents, of what each gives it.
fn born(member: usize, of: impl Fn(usize) -> Complex64) -> Complex64 {
    let from = |&(parent, share): &(usize, f64)| share * CHAIN[parent].decay * of(parent);
    CHAIN[member].parents.iter().map(from).sum()
}

/// For a unit of each member in the fracture, what each loses to the walls, per aperture.
fn into_walls(s: Complex64) -> Matrix {
    let roots =
        CHAIN.map(|own| (own.wall_retardation * (s + own.decay) / own.wall_diffusion).sqrt());
    std::array::from_fn(|j| {
        let (mut modes, mut fluxes) = (Matrix::default(), [Complex64::ZERO; 4]);
        for (i, own) in CHAIN.iter().enumerate() {
            for k in 0..i {
                let source = born(i, |parent| {
                    CHAIN[parent].wall_retardation * modes[parent][k]
                });
                modes[i][k] = source / (own.wall_diffusion * (roots[i].powi(2) - roots[k].powi(2)));
            }
            modes[i][i] = f64::from(i == j) - modes[i].iter().sum::<Complex64>();
            let slope: Complex64 = modes[i]
                .iter()
                .zip(roots)
                .map(|(mode, root)| mode * root)
                .sum();
            fluxes[i] = 2.0 * 0.02 * own.wall_diffusion * slope / APERTURE;
        }
        fluxes
    })
}

/// The transform of a member at the well, with the first fixed at 1 at the inlet and the others at 0.
fn at_well(member: usize, s: Complex64) -> Complex64 {
    let (walls, mut modes, mut roots) = (into_walls(s), Matrix::default(), [Complex64::ZERO; 4]);
    for (i, own) in CHAIN.iter().enumerate() {
        let (dispersion, loss) = (
            0.3 * VELOCITY + own.diffusion,
            own.retardation * (s + own.decay) + walls[i][i],
        );
        roots[i] = ((VELOCITY * VELOCITY + 4.0 * dispersion * loss).sqrt() - VELOCITY)
            / (2.0 * dispersion);
        for k in 0..i {
            let lost: Complex64 = (0..i).map(|j| walls[j][i] * modes[j][k]).sum();
            let source = born(i, |parent| CHAIN[parent].retardation * modes[parent][k]) - lost;
            modes[i][k] = source / (loss - dispersion * roots[k].powi(2) - VELOCITY * roots[k]);
        }
        modes[i][i] = f64::from(i == 0) / s - modes[i].iter().sum::<Complex64>();
    }
    modes[member]
        .iter()
        .zip(roots)
        .map(|(mode, root)| mode * (-root * WELL).exp())
        .sum()
}

#[test]
fn members_of_a_branching_chain_may_differ_in_every_property() {
    let scratch = one_fracture(
        "[solute.b]\nparent = 'tracer'\nyield = 0.7\n[solute.c]\nparent = 'tracer'\nyield = 0.3\n\
         [solute.d]\nparent = ['b', 'c']\n\
         [boundary.left]\nconcentration = { tracer = 1, b = 0, c = 0, d = 0 }\n",
    );
    let mut overrides = vec![
        WALLS.to_owned(),
        "fracture.fractures.dispersivity=0.3".to_owned(),
    ];
    let mut by_solute = |key: &str, value: fn(&Member) -> f64| {
        let entries = CHAIN.map(|own| format!("{} = {:e}", own.name, value(&own)));
        overrides.push(format!(
            "fracture.fractures.{key}={{ {} }}",
            entries.join(", ")
        ));
    };
    by_solute("retardation", |own| own.retardation);
    by_solute("diffusion", |own| own.diffusion);
    by_solute("walls.retardation", |own| own.wall_retardation);
    by_solute("walls.diffusion", |own| own.wall_diffusion);
    overrides.extend(CHAIN.map(|own| format!("solute.{}.decay={}", own.name, own.decay)));
    solve(
        &scratch,
        &overrides.iter().map(String::as_str).collect::<Vec<_>>(),
    );
    for (member, own) in CHAIN.iter().enumerate() {
        assert_curve(&scratch, &format!("well.{}", own.name), |time| {
            invert(|s| at_well(member, s), time).unwrap()
        });
    }
}

/// Where a daughter is like its parent in all things, it is −λ ∂/∂λ of the parent.
#[test]
fn members_with_equal_rates_need_no_care() {
    let scratch = one_fracture(
        "[solute.b]\nparent = 'tracer'\ndecay = 0.1\n[boundary.left]\nconcentration = { tracer = 1, b = 0 }\n",
    );
    solve(&scratch, &[WALLS, "solute.tracer.decay=0.1"]);
    let parent = |decay, time| {
        let own = Tang::new(VELOCITY, APERTURE)
            .matrix_porosity(0.02)
            .matrix_diffusion(1e-5);
        own.decay(decay).concentration(WELL, 0.0, time).unwrap()
    };
    assert_curve(&scratch, "well.b", |time| {
        0.1 * (parent(0.0999, time) - parent(0.1001, time)) / 2e-4
    });
}

/// With no dispersion and no walls, a daughter born at x arrives after R₁ x / v + R₂ (L − x) / v.
#[test]
fn a_quick_daughter_runs_ahead_of_its_parents_jump() {
    let scratch = one_fracture(
        "[solute.b]\nparent = 'tracer'\n[boundary.left]\ninflow_concentration = { tracer = 1 }\n",
    );
    scratch
        .run(&[
            "solute.tracer.decay=0.02",
            "fracture.fractures.retardation={ tracer = 6 }",
        ])
        .expect(0, &[]);
    let [times, values] = ["time", "well.b"].map(|name| scratch.column("probes.csv", name));
    for (time, value) in times.into_iter().zip(values) {
        let furthest = ((VELOCITY * time - WELL) / 5.0).clamp(0.0, WELL);
        let exact = 1.0 - (-0.02 * 6.0 * furthest / VELOCITY).exp();
        assert!(
            (value - exact).abs() < 5e-4,
            "{value} for {exact} at {time}"
        );
    }
}

#[test]
fn daughters_that_keep_pace_arrive_in_their_parents_jump() {
    let scratch = one_fracture(
        "[solute.b]\nparent = 'tracer'\ndecay = 0.1\n[solute.c]\nparent = 'b'\ndecay = 0.1\n\
         [boundary.left]\ninflow_concentration = { tracer = 1 }\n",
    );
    solve(&scratch, &["solute.tracer.decay=0.1", "solute.b.initial=2"]);
    let [times, values] = ["time", "well.c"].map(|name| scratch.column("probes.csv", name));
    for (time, value) in times.into_iter().zip(values) {
        let age = 0.1 * time.min(WELL / VELOCITY);
        let exact = (-age).exp()
            * if time < WELL / VELOCITY {
                2.0 * age
            } else {
                age * age / 2.0
            };
        assert!(
            (value - exact).abs() < 3e-4,
            "{value} for {exact} at {time}"
        );
    }
}

/// Parent and stable daughter together are one conserved solute, which fills everything in the end.
#[test]
fn the_steady_state_holds_the_right_amount_of_a_stable_daughter_in_dead_ends() {
    let scratch = Scratch::with_case(
        "[mesh]\ntraces = 'traces.csv'\ndomain = [0, 0, 50, 20]\nsize = 5\n\
         [fracture.fractures]\naperture = 1e-3\nconductivity = 9\ndiffusion = 1e-4\n\
         [boundary.left]\nflux = 1\ninflow_concentration = { tracer = 1 }\n[boundary.right]\nhead = 0\n\
         [solute.tracer]\nhalf_life = 50\n[solute.b]\nparent = 'tracer'\n",
    );
    scratch.write(
        "traces.csv",
        "x1,y1,x2,y2\n0,10,50,10\n20,1,20,19\n12,15,33,15\n",
    );
    for (walls, more) in [
        ("fracture.fractures.porosity=1", 0.0),
        (
            "fracture.fractures.walls={ porosity = 0.01, diffusion = 1e-6, depth = 0.3 }",
            6e-3,
        ),
    ] {
        solve(&scratch, &[walls]);
        let stored = ["tracer", "b"].map(|name| {
            scratch.summary()["solutes"][name]["stored"]
                .as_f64()
                .unwrap()
        });
        assert_close(stored[0] + stored[1], 89.0 * (APERTURE + more), 1e-4);
    }
}
