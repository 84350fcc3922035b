// Injects a tracer until a sensor sees it, then shuts it off from the caller's loop.
use fissura::{Boundary, Mesh, Model, Reached, Rock, Simulation, Solute, TermKind, Time};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sand = Rock::new("domain").conductivity(8.0).porosity(0.25);
    let inlet = |concentration: f64| Boundary::new("left").inflow_concentration(concentration);
    let model = Model::new(Mesh::rectangle([0.0, 20.0], [0.0, 1.0], [100, 1])?)
        .rock(sand.dispersivity(0.4, 0.04))
        .boundary(inlet(3.0).flux(0.1))
        .boundary(Boundary::new("right").head(0.0))
        .solute(Solute::new("tracer"))
        .time(Time::until(60.0));

    let mut simulation = Simulation::new(&model)?;
    let sensor = simulation.probe([5.0, 0.5])?;
    let mut shut_off = None;
    while simulation.step()? != Reached::End {
        if shut_off.is_none() && simulation.sample(&sensor, "tracer") > Some(1.5) {
            simulation.set_boundary(inlet(0.0))?;
            shut_off = Some(simulation.time());
        }
    }

    let time = shut_off.ok_or("the tracer never arrived")?;
    let budget = simulation.solute_budget("tracer").ok_or("no budget")?;
    let injected = budget.term(TermKind::Boundary, "left").ok_or("no inlet")?;
    println!(
        "shut off at time {time:.2}, after injecting {:.3}",
        injected.total
    );
    assert!((injected.total - 0.1 * 3.0 * time).abs() < 1e-9);
    Ok(())
}
