//! Where barriers cross, a flow is continuous in every parameter and rises with each normal
//! conductivity, as it does in any medium (Rayleigh's principle).

use fissura_engine::{Advection, Boundary, Fracture, Model, Numerics, Rock, Solute, Time};

use crate::common::*;

/// The rock's conductivity, or none for lines alone.
const ROCKS: [Option<f64>; 4] = [None, Some(0.0), Some(1e-9), Some(1e-6)];

#[derive(Clone, Copy, Debug)]
enum Layout {
    Cross,
    /// The joint ends in the fault.
    JointEnds,
    /// The fault ends in the joint.
    FaultEnds,
    /// Each ends where the other does.
    Bend,
}

const LAYOUTS: [Layout; 4] = [
    Layout::Cross,
    Layout::JointEnds,
    Layout::FaultEnds,
    Layout::Bend,
];

fn fault() -> Fracture {
    Fracture::new("fault")
        .aperture(0.1)
        .conductivity(1e-8)
        .normal_conductivity(1e-8)
}

fn joint() -> Fracture {
    Fracture::new("joint").aperture(1e-2).conductivity(1e-5)
}

/// Water enters a square along the joint, and leaves by the right side and the fault's lower end.
fn square(layout: Layout, rock: Option<f64>, fractures: [Fracture; 2]) -> Outcome<Model> {
    let [right, top] = match layout {
        Layout::Cross => [4, 4],
        Layout::JointEnds => [2, 4],
        Layout::FaultEnds => [4, 2],
        Layout::Bend => [2, 2],
    };
    let lines = evenly(0.0, 10.0, 4);
    let grid = match rock {
        Some(_) => Grid::new(&lines, &lines, Cells::Triangles),
        None => Grid::bare(&lines, &lines).point("left", [0, 2]),
    };
    let grid = grid
        .path("fault", (0..=top).map(|row| [2, row]))
        .path("joint", (0..=right).map(|column| [column, 2]))
        .point("foot", [2, 0]);
    let has_right = rock.is_some() || right == 4;
    let grid = if rock.is_none() && has_right {
        grid.point("right", [4, 2])
    } else {
        grid
    };
    let [fault, joint] = fractures;
    let mut model = Model::new(grid.mesh()?)
        .fracture(fault)
        .fracture(joint)
        .boundary(Boundary::new("left").head(1.0))
        .boundary(Boundary::new("foot").head(0.0));
    if has_right {
        model = model.boundary(Boundary::new("right").head(0.0));
    }
    if let Some(conductivity) = rock {
        let rock = Rock::new("domain").conductivity(conductivity);
        model = model.rock(rock.porosity(0.1).diffusion(1e-9));
    }
    Ok(model)
}

fn flow(layout: Layout, rock: Option<f64>, fractures: [Fracture; 2]) -> Outcome<(f64, usize)> {
    let run = finish(&square(layout, rock, fractures)?)?;
    Ok((inflow(&run, "left"), run.points().len()))
}

/// Moves a parameter through these powers of ten, a millionth to each side of every half decade.
/// No flow may go with more than the parameter's `power`, nor fall if it `rises`.
fn sweep(
    decades: std::ops::Range<i32>,
    power: f64,
    rises: bool,
    fractures: impl Fn(f64) -> [Fracture; 2],
) -> Outcome<()> {
    let values: Vec<f64> = (2 * decades.start..=2 * decades.end)
        .map(|half| 10_f64.powf(f64::from(half) / 2.0))
        .flat_map(|value| [value * (1.0 - 1e-6), value, value * (1.0 + 1e-6)])
        .collect();
    for (layout, rock) in LAYOUTS
        .into_iter()
        .flat_map(|own| ROCKS.map(|rock| (own, rock)))
    {
        let flows = values
            .iter()
            .map(|&value| flow(layout, rock, fractures(value)));
        let flows = flows.collect::<Outcome<Vec<_>>>()?;
        for (values, flows) in values.windows(2).zip(flows.windows(2)) {
            let most = power * (values[1] / values[0]).ln();
            let least = if rises { 0.0 } else { -most };
            let change = (flows[1].0 / flows[0].0).ln();
            assert!(
                flows[0].1 == flows[1].1 && (least - 1e-8..=most + 1e-8).contains(&change),
                "{layout:?} in {rock:?}: {values:?} give {flows:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn flow_rises_steadily_with_each_normal_conductivity() -> Outcome<()> {
    sweep(-11..-4, 1.0, true, |across| {
        [fault(), joint().normal_conductivity(across)]
    })?;
    for joint in [joint(), joint().normal_conductivity(1e-8)] {
        sweep(-11..-4, 1.0, true, |across| {
            [fault().normal_conductivity(across), joint.clone()]
        })?;
    }
    Ok(())
}

#[test]
fn flow_is_continuous_in_conductivities_and_apertures() -> Outcome<()> {
    let joint = || joint().normal_conductivity(1e-8);
    sweep(-9..-4, 1.0, true, |along| {
        [fault().conductivity(along), joint()]
    })?;
    sweep(-9..-4, 1.0, true, |along| {
        [fault(), joint().conductivity(along)]
    })?;
    sweep(-3..0, 1.0, false, |width| {
        [fault().aperture(width), joint()]
    })?;
    sweep(-3..0, 1.0, false, |width| {
        [fault(), joint().aperture(width)]
    })
}

#[test]
fn a_joint_that_opens_without_limit_is_no_barrier() -> Outcome<()> {
    for (layout, rock) in LAYOUTS
        .into_iter()
        .flat_map(|own| ROCKS.map(|rock| (own, rock)))
    {
        let (open, _) = flow(layout, rock, [fault(), joint().normal_conductivity(1.0)])?;
        assert_relative(open, flow(layout, rock, [fault(), joint()])?.0, 1e-4);
    }
    Ok(())
}

#[test]
fn solute_passes_crossed_barriers_in_balance() -> Outcome<()> {
    let schemes = [
        Numerics::default(),
        Numerics::default().advection(Advection::Bounded),
        scheme(Advection::Upstream),
    ];
    for (rock, numerics) in ROCKS
        .into_iter()
        .flat_map(|rock| schemes.clone().map(|own| (rock, own)))
    {
        for diffusion in [0.0, 1e-9] {
            let fractures = [fault(), joint().normal_conductivity(3e-8)];
            let fractures = fractures.map(|own| own.diffusion(diffusion).dispersivity(2.0));
            let feed = Boundary::new("feed").selection("left");
            let model = square(Layout::Cross, rock, fractures)?
                .boundary(feed.inflow_concentration(1.0))
                .solute(Solute::new("uniform").initial(1.0))
                .solute(Solute::new("tracer"))
                .time(Time::until(1e8))
                .numerics(numerics.clone());
            let run = finish(&model)?;
            assert_small(field_error(&run, "uniform", |_| 1.0), 1e-6);
            assert_small(misclosure(&tracer_budget(&run)), 1e-8);
            assert!(sample(&run, "tracer", [7.5, 5.0])? > 1e-3);
        }
    }
    Ok(())
}
