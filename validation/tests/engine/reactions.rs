//! Decay chains, and sorption that is not linear.

use fissura_engine::{
    Freundlich, Langmuir, Model, Numerics, PerSolute, Rock, Simulation, Solute, TermKind, Time,
};

use crate::common::*;
use fissura_validation::support::first_grid;

const DENSITY: f64 = 1.6;

/// `tracer` branches into `b` and `c`, which merge into the stable `d`. Daughters are listed first.
fn diamond(model: Model, start: f64) -> Model {
    model
        .solute(Solute::new("d").parent("b", 1.0).parent("c", 1.0))
        .solute(Solute::new("b").decay(0.11).parent("tracer", 0.3))
        .solute(Solute::new("c").decay(0.47).parent("tracer", 0.7))
        .solute(Solute::new("tracer").decay(0.2).initial(start))
}

fn freundlich(exponent: f64) -> Rock {
    Column::rock()
        .bulk_density(DENSITY)
        .freundlich(Freundlich::default().coefficient(0.35).exponent(exponent))
}

fn rocks() -> [Rock; 4] {
    [
        Column::rock().retardation(PerSolute::named([("tracer", 2.4), ("b", 6.0), ("d", 1.3)])),
        Column::rock()
            .bulk_density(DENSITY)
            .langmuir(Langmuir::default().capacity(0.8).affinity(3.0)),
        freundlich(0.6),
        freundlich(1.7),
    ]
}

fn fed_column(cells: usize, rock: Rock) -> Outcome<Model> {
    let inlet = Column::inlet().inflow_concentration(PerSolute::named([("tracer", 1.0)]));
    Ok(Column::model(cells, rock.dispersivity(0.09, 0.02), inlet)?.numerics(Numerics::default()))
}

fn stored(simulation: &Simulation, name: &str) -> f64 {
    simulation
        .solute_budget(name)
        .expect("it is a solute")
        .total_stored()
}

#[test]
fn amounts_in_a_closed_box_follow_bateman_however_they_sorb() -> Outcome<()> {
    for rock in rocks() {
        let still = Model::new(rectangle([2.0, 3.0], [2, 2], Cells::Quads).mesh()?)
            .rock(rock.conductivity(0.0));
        let mut simulation = first_grid(&diamond(still, 1.9).time(Time::until(6.0)))?;
        let start = stored(&simulation, "tracer");
        simulation.advance_to(6.0)?;
        let left = |decay: f64| (-decay * 6.0).exp();
        let grown =
            |share: f64, decay: f64| share * 0.2 / (decay - 0.2) * (left(0.2) - left(decay));
        let [a, b, c] = [left(0.2), grown(0.3, 0.11), grown(0.7, 0.47)];
        for (name, share) in [("tracer", a), ("b", b), ("c", c), ("d", 1.0 - a - b - c)] {
            assert_small(stored(&simulation, name) / start - share, 3e-4);
        }
        let all: f64 = ["tracer", "b", "c", "d"]
            .map(|name| stored(&simulation, name))
            .iter()
            .sum();
        assert_relative(all, start, 1e-9);
    }
    Ok(())
}

#[test]
fn a_steady_chain_gives_out_what_it_is_fed() -> Outcome<()> {
    for rock in rocks() {
        let simulation = finish(&diamond(fed_column(60, rock)?, 0.0))?;
        let budgets = ["tracer", "b", "c", "d"].map(|name| simulation.solute_budget(name).unwrap());
        let out: f64 = budgets
            .iter()
            .map(|budget| term(budget, TermKind::Boundary, "right").rate)
            .sum();
        assert_relative(-out, Column::DISCHARGE, 1e-8);
        assert_relative(
            term(&budgets[1], TermKind::Production, "rock").rate,
            0.3 * 0.2 * budgets[0].total_stored(),
            1e-8,
        );
    }
    Ok(())
}

#[test]
fn a_moving_chain_keeps_its_atoms_and_stays_positive() -> Outcome<()> {
    for rock in rocks() {
        let simulation =
            finish(&diamond(fed_column(60, rock)?, 0.0).time(Time::until(24.0).step(1.5)))?;
        let mut atoms = 0.0;
        for name in ["tracer", "b", "c", "d"] {
            let budget = simulation.solute_budget(name).unwrap();
            assert_small(misclosure(&budget), 1e-9);
            assert_small(simulation.extremes(name).unwrap()[0].min(0.0), 1e-4);
            atoms += budget.total_stored() - term(&budget, TermKind::Boundary, "right").total;
        }
        assert_relative(atoms, Column::DISCHARGE * 24.0, 1e-9);
    }
    Ok(())
}

/// The column at time 36, in chosen steps and in six steps.
fn freundlich_runs(exponent: f64, cells: usize) -> Outcome<[Simulation; 2]> {
    let run = |time| -> Outcome<Simulation> {
        let simulation = finish(
            &fed_column(cells, freundlich(exponent))?
                .solute(Solute::new("tracer"))
                .time(time),
        )?;
        assert_within_unit_range(&simulation, 1e-4);
        assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
        Ok(simulation)
    };
    Ok([run(Time::until(36.0))?, run(Time::until(36.0).step(6.0))?])
}

#[test]
fn a_freundlich_exponent_below_1_makes_a_shock() -> Outcome<()> {
    let place = Column::FLUX * 36.0 / (Column::POROSITY + DENSITY * 0.35);
    for exponent in [0.3, 0.7] {
        for (run, slack) in freundlich_runs(exponent, 60)?.iter().zip([0.03, 0.1]) {
            assert!(sample(run, "tracer", [(1.0 - slack) * place, 0.0])? > 0.5);
            assert!(sample(run, "tracer", [(1.0 + slack) * place, 0.0])? < 0.5);
        }
    }
    Ok(())
}

#[test]
fn a_freundlich_exponent_above_1_makes_a_fan() -> Outcome<()> {
    // From 1200 finite volumes with central fluxes, integrated by SciPy's LSODA.
    let fan = [
        (3.0, 0.9772),
        (5.0, 0.7480),
        (7.0, 0.4787),
        (9.0, 0.3049),
        (11.0, 0.1973),
    ];
    for (run, slack) in freundlich_runs(1.8, 180)?.iter().zip([0.003, 0.05]) {
        for (x, expected) in fan {
            assert_small(sample(run, "tracer", [x, 0.0])? - expected, slack);
        }
    }
    Ok(())
}
