//! When the Laplace domain is taken, and how such a run is stopped, resumed and steered.

use std::ops::ControlFlow;

use fissura::analytic::Tang;
use fissura::{Boundary, Case, Error, Reached, TermKind};

use super::*;

const STEADY_FLOW: &str = "[mesh]\ntraces = 'traces.csv'\ndomain = [0, 0, 60, 2]\nsize = 0.1\n\
    [fracture.fractures]\naperture = 1e-3\nconductivity = 20\ndispersivity = 0.5\n\
    walls = { porosity = 0.02, diffusion = 1e-5 }\n\
    [boundary.left]\nhead = 6\nconcentration = 1\n[boundary.right]\nhead = 0\n\
    [solute.tracer]\n[time]\nend = 20\noutputs = [3, 9, 20]\n[probe.well]\nat = [13.7, 1]\n\
    [profile.axis]\nfrom = [0, 1]\nto = [60, 1]\n";

fn steady_flow() -> Scratch {
    let scratch = Scratch::with_case(STEADY_FLOW);
    scratch.write("traces.csv", "x1,y1,x2,y2\n0,1,60,1\n");
    scratch
}

fn step_response(age: f64) -> f64 {
    let exact = Tang::new(VELOCITY, APERTURE)
        .dispersion(1.0)
        .matrix_porosity(0.02)
        .matrix_diffusion(1e-5);
    exact.concentration(WELL, 0.0, age.max(0.0)).unwrap()
}

#[test]
fn what_it_cannot_take_goes_by_steps_and_is_refused_by_name() {
    let hindrances: [(&[&str], &str); 4] = [
        (
            &["boundary.held={ group = 'fractures', concentration = 1 }"],
            "along a fracture",
        ),
        (
            &[
                "flow.regime=transient",
                "flow.initial_head=0",
                "fracture.fractures.storage=1e-4",
            ],
            "transient",
        ),
        (
            &["boundary.left.head={ linear = [[0, 6], [20, 5]] }"],
            "changes in time",
        ),
        (
            &["fracture.fractures.langmuir={ capacity = 1e-4, affinity = 2 }"],
            "not linear",
        ),
    ];
    for (overrides, cause) in hindrances {
        let scratch = steady_flow();
        scratch
            .run(&[overrides, &["mesh.size=1"]].concat())
            .expect(0, &[]);
        let summary = scratch.summary();
        assert!(summary["work"]["steps"].as_u64() > Some(0));
        assert!(
            summary["schemes"]["integrator"]["reason"]
                .as_str()
                .unwrap()
                .contains(cause)
        );
        assert!(summary["accuracy"]["met"].is_boolean());
        scratch
            .run(&[overrides, &["numerics.integrator=laplace"]].concat())
            .expect(2, &["integrator", cause]);
    }
}

#[test]
fn the_papers_scheme_is_there_for_those_who_choose_it() {
    for choice in [
        "numerics.integrator=mid-difference",
        "numerics.advection=upstream",
        "time.step=0.05",
    ] {
        let scratch = steady_flow();
        scratch.run(&[choice]).expect(0, &[]);
        assert!(scratch.summary()["work"]["steps"].as_u64() > Some(0));
        assert!(!scratch.path("case.out/probes.error.csv").exists());
        assert_close(
            scratch.last("probes.csv", "well.tracer"),
            step_response(20.0),
            2e-3,
        );
    }
}

#[test]
fn a_stopped_run_resumes_to_the_same_bytes() {
    let scratch = steady_flow();
    scratch
        .fissura(&["run", "case.toml", "--out", "whole"])
        .expect(0, &[]);
    let case = Case::load(scratch.path("case.toml")).unwrap();
    let stop = |simulation: &fissura::Simulation| match simulation.time() > 7.0 {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    assert!(matches!(
        fissura::run(&case, scratch.path("case.out"), stop),
        Err(Error::Interrupted { .. })
    ));
    let mut first = None;
    fissura::resume(&case, scratch.path("case.out"), |simulation| {
        first.get_or_insert(simulation.time());
        ControlFlow::Continue(())
    })
    .unwrap();
    assert!(first > Some(7.0));
    for file in [
        "probes.csv",
        "probes.error.csv",
        "boundaries.csv",
        "budget.csv",
        "profiles/axis.csv",
        "fields/0002.vtu",
    ] {
        let [whole, resumed] = ["whole", "case.out"]
            .map(|folder| std::fs::read(scratch.path(folder).join(file)).unwrap());
        assert!(whole == resumed, "{file}");
    }
}

#[test]
fn the_caller_may_shut_the_inlet_and_save_the_run_after_that() {
    let scratch = steady_flow();
    let case = Case::load(scratch.path("case.toml")).unwrap();
    let mut simulation = case.simulation().unwrap();
    let well = simulation.probe([WELL, 1.0]).unwrap();
    while simulation.sample(&well, "tracer") < Some(0.2) {
        simulation.step().unwrap();
    }
    let shut = simulation.time();
    assert!((step_response(shut) - 0.2).abs() < 0.02);
    simulation
        .set_boundary(Boundary::new("left").head(6.0).concentration(0.0))
        .unwrap();
    let mut reached = Reached::Step;
    while reached != Reached::End {
        reached = simulation.step().unwrap();
        let exact = step_response(simulation.time()) - step_response(simulation.time() - shut);
        assert!((simulation.sample(&well, "tracer").unwrap() - exact).abs() < 2e-4);
    }
    assert_eq!(simulation.work().steps, 0);
    assert!(simulation.solute_budget("tracer").unwrap().imbalance < 1e-8);

    let resumed =
        fissura::Simulation::resume(case.model(), &simulation.checkpoint().unwrap()).unwrap();
    let late = resumed
        .sample(&resumed.probe([WELL, 1.0]).unwrap(), "tracer")
        .unwrap();
    assert_close(late, step_response(20.0) - step_response(20.0 - shut), 1e-3);
}

#[test]
fn a_change_of_the_flow_hands_the_fracture_and_its_walls_over_to_steps() {
    let scratch = steady_flow();
    let mut simulation = Case::load(scratch.path("case.toml"))
        .unwrap()
        .simulation()
        .unwrap();
    let well = simulation.probe([WELL, 1.0]).unwrap();
    simulation.advance_to(6.0).unwrap();
    // Too small a change to show, so the closed form still holds.
    simulation
        .set_boundary(Boundary::new("left").head(6.000_001).concentration(1.0))
        .unwrap();
    for time in [7.0, 9.0, 20.0] {
        simulation.advance_to(time).unwrap();
        assert_close(
            simulation.sample(&well, "tracer").unwrap(),
            step_response(time),
            3e-3,
        );
    }
    assert!(simulation.work().steps > 0);
    assert!(
        simulation
            .coded_warnings()
            .iter()
            .any(|warning| warning.code == "left-laplace")
    );
    let budget = simulation.solute_budget("tracer").unwrap();
    assert!(budget.imbalance < 1e-8);
    assert!(budget.term(TermKind::Boundary, "left").unwrap().total > VELOCITY * APERTURE * 20.0);
}

/// Nothing else knows a barrier among lines, so the paper's scheme on short elements is the reference.
#[test]
fn a_barrier_across_a_fracture_acts_as_it_does_on_short_elements() {
    let scratch = steady_flow();
    scratch.write(
        "traces.csv",
        "x1,y1,x2,y2,kind\n0,1,60,1,open\n7,0.2,7,1.8,sealed\n",
    );
    let barrier = [
        "fracture.fractures.group=kind_open",
        "fracture.kind_sealed={ aperture = 0.3, conductivity = 0.1, normal_conductivity = 0.2, porosity = 0.3, diffusion = 0.05 }",
    ];
    scratch
        .run(
            &[
                &barrier[..],
                &["numerics.integrator=mid-difference", "mesh.size=0.02"],
            ]
            .concat(),
        )
        .expect(0, &[]);
    let stepped = scratch.last("probes.csv", "well.tracer");
    solve(&scratch, &[&barrier[..], &["mesh.size=20"]].concat());
    assert_close(scratch.last("probes.csv", "well.tracer"), stepped, 2e-3);
    assert!(stepped < 0.9 * step_response(20.0));
}

#[test]
fn a_box_that_holds_only_the_nodes_along_a_fracture_is_warned_of() {
    let scratch = steady_flow();
    solve(
        &scratch,
        &["boundary.held={ box = [3, 0, 3.5, 2], concentration = 1 }"],
    );
    assert_eq!(
        scratch.summary()["warning_codes"],
        serde_json::json!(["held-at-nodes"])
    );
}
