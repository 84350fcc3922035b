// Half of a 120 µm fracture and the rock beside it, in metres and days.
use fissura::{Boundary, Fracture, Mesh, Model, Regime, Rock, Selection, Simulation, Solute, Time};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let along: Vec<f64> = (0..=80).map(|i| 6.0 * (i as f64 / 80.0).powi(2)).collect();
    let across: Vec<f64> = (0..=40).map(|j| 0.04 * (j as f64 / 40.0).powi(2)).collect();
    let rock = Rock::new("domain").porosity(0.35).diffusion([0.0, 8.64e-6]);
    let joint = Fracture::new("bottom").aperture(60e-6).dispersivity(0.76);
    let inlet = Boundary::new("inlet").selection(Selection::Box([0.0; 4]));
    let model = Model::new(Mesh::from_axes(&along, &across)?)
        .regime(Regime::Prescribed)
        .rock(rock)
        .fracture(joint.darcy_flux(0.75, 0.0))
        .boundary(inlet.concentration(1.0))
        .solute(Solute::new("tracer"))
        .time(Time::until(4.0));

    let mut simulation = Simulation::new(&model)?;
    simulation.advance_to(4.0)?;
    let well = simulation.probe([0.76, 0.0])?;
    let found = simulation.sample(&well, "tracer").ok_or("no value")?;
    println!("{found:.4} at 76 cm after 4 days; the closed form gives 0.0940");
    assert!((found - 0.0940).abs() < 0.003);
    Ok(())
}
