//! Figures 5 and 6 of Noorishad and Mehran (1982), and the same again with decay and with sorption.

use rayon::prelude::*;

use super::joint::{CM2_PER_S, Joint, OBSERVED, PROFILE_AXES};
use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{History, Outcome, evenly, sample};

/// In cm²/s.
const DIFFUSION: [f64; 5] = [1e-6, 1e-7, 1e-8, 1e-9, 1e-10];
const TOLERANCE: f64 = 0.003;

const VARIANTS: [(&str, Joint); 3] = [
    ("tracer", Joint::PAPER),
    (
        "decay",
        Joint {
            decay: 0.3,
            ..Joint::PAPER
        },
    ),
    (
        "sorption",
        Joint {
            retardation: [1.8, 3.1],
            ..Joint::PAPER
        },
    ),
];

pub fn run() -> Outcome<Findings> {
    let mut findings = Findings::default();
    for (variant, joint) in VARIANTS {
        let solved = DIFFUSION.par_iter().map(|&diffusion| {
            compare(
                &format!("D = {diffusion:e} cm²/s"),
                Joint {
                    diffusion: diffusion * CM2_PER_S,
                    ..joint
                },
            )
        });
        let (mut profiles, mut breakthroughs) = (Vec::new(), Vec::new());
        for [profile, in_rock, breakthrough] in solved.collect::<Outcome<Vec<_>>>()? {
            let label = format!("{variant}, {}", profile.label);
            let both = [profile.differences.clone(), in_rock.differences].concat();
            findings.checks.extend([
                Check::new(
                    format!("{label}: profiles in fracture and rock"),
                    both,
                    TOLERANCE,
                ),
                Check::new(
                    format!("{label}: breakthrough"),
                    breakthrough.differences.clone(),
                    TOLERANCE,
                ),
            ]);
            profiles.push(profile);
            breakthroughs.push(breakthrough);
        }
        let plot = |kind, place, axes, curves| {
            let title = format!("Computed (dots) and Tang et al. (lines) at {place}: {variant}");
            Plot::new(&format!("tang-{variant}-{kind}"), &title, axes, curves)
        };
        findings.plots.extend([
            plot("profiles", "4 d", PROFILE_AXES, profiles),
            plot(
                "breakthrough",
                "0.76 m",
                ["time (d)", PROFILE_AXES[1]],
                breakthroughs,
            ),
        ]);
    }
    Ok(findings)
}

/// The profile along the fracture, one into the rock at 0.1 m, and the breakthrough curve.
fn compare(label: &str, joint: Joint) -> Outcome<[Curve; 3]> {
    let times = evenly(0.0, joint.end, 64);
    let History { values, simulation } =
        History::record(&joint.model()?, "tracer", [OBSERVED, 0.0], &times)?;
    let x = 0.1;
    let depths = evenly(0.0, 2.0 * (joint.diffusion * joint.end).sqrt(), 20);
    let in_rock = depths
        .iter()
        .map(|&depth| Ok([depth, sample(&simulation, "tracer", [x, depth])?]));
    Ok([
        joint.profile(label, &simulation)?,
        Curve::against(label, in_rock.collect::<Outcome<_>>()?, |depth| {
            joint.exact(x, depth, joint.end)
        })?,
        Curve::against(label, values, |time| joint.exact(OBSERVED, 0.0, time))?,
    ])
}
