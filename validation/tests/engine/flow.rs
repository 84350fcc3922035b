//! Steady flow against closed forms.

use std::f64::consts::TAU;

use fissura_engine::{Boundary, Fracture, Model, Rock, Selection, Source, Value};

use crate::common::*;

#[test]
fn an_anisotropic_rock_turns_the_flux() -> Outcome<()> {
    let ([xx, yy, xy], [gx, gy]) = ([3.0, 1.2, 0.7], [0.4, -0.15]);
    let head = move |x: f64, y: f64| 5.0 - gx * x - gy * y;
    for kind in BOTH_CELLS {
        let model = Model::new(
            rectangle([7.0, 4.0], [9, 6], kind)
                .jittered(1, &[])
                .mesh()?,
        )
        .rock(Rock::new("domain").conductivity([xx, yy, xy]))
        .boundary(all_sides().head(Value::of_position(head)));
        let simulation = finish(&model)?;
        assert_small(field_error(&simulation, "head", |[x, y]| head(x, y)), 1e-12);
        let errors = simulation
            .darcy_flux()
            .into_iter()
            .flat_map(|[qx, qy]| [qx - xx * gx - xy * gy, qy - xy * gx - yy * gy]);
        assert_small(largest(errors), 1e-11);
    }
    Ok(())
}

#[test]
fn a_well_in_anisotropic_rock_draws_an_elliptic_cone() -> Outcome<()> {
    let ([xx, yy, xy], rate, well) = ([3.0_f64, 1.2, 0.7], -0.9, [10.13, 7.91]);
    let determinant = xx * yy - xy * xy;
    let thiem = move |x: f64, y: f64| {
        let (dx, dy) = (x - well[0], y - well[1]);
        -rate / (2.0 * TAU * determinant.sqrt())
            * (yy * dx * dx - 2.0 * xy * dx * dy + xx * dy * dy).ln()
    };
    for kind in BOTH_CELLS {
        let model = Model::new(rectangle([20.0, 16.0], [80, 64], kind).mesh()?)
            .rock(Rock::new("domain").conductivity([xx, yy, xy]))
            .boundary(all_sides().head(Value::of_position(thiem)))
            .source(Source::new("well").at(well).rate(rate));
        let simulation = finish(&model)?;
        for [x, y] in [[13.0, 8.0], [10.0, 11.0], [7.0, 5.5], [7.5, 10.0]] {
            assert_relative(sample(&simulation, "head", [x, y])?, thiem(x, y), 2e-3);
        }
        assert_relative(inflow(&simulation, "sides"), -rate, 1e-11);
    }
    Ok(())
}

#[test]
fn even_recharge_raises_a_parabolic_mound() -> Outcome<()> {
    let (length, height, conductivity, rate) = (30.0, 2.0, 0.8, 0.06);
    let model =
        Model::new(Grid::new(&graded(0.5, 1.2, length), &[0.0, 0.6, height], Cells::Quads).mesh()?)
            .rock(Rock::new("domain").conductivity(conductivity))
            .boundary(Boundary::new("right").head(4.0))
            .source(Source::new("domain").rate(rate));
    let mound =
        |x: f64| 4.0 + rate / (length * height) * (length * length - x * x) / (2.0 * conductivity);
    assert_small(
        field_error(&finish(&model)?, "head", |[x, _]| mound(x)),
        1e-11,
    );
    Ok(())
}

#[test]
fn rocks_in_series_add_their_resistances() -> Outcome<()> {
    let zone =
        |name, x: [f64; 2]| Rock::new(name).selection(Selection::Box([x[0], -1.0, x[1], 4.0]));
    let model = Model::new(rectangle([10.0, 3.0], [10, 2], Cells::Triangles).mesh()?)
        .rock(zone("sand", [-1.0, 4.0]).conductivity(2.5))
        .rock(zone("silt", [4.0, 11.0]).conductivity(0.02))
        .boundary(Boundary::new("left").head(7.0))
        .boundary(Boundary::new("right").head(5.5));
    assert_relative(
        inflow(&finish(&model)?, "left"),
        3.0 * 1.5 / (4.0 / 2.5 + 6.0 / 0.02),
        1e-11,
    );
    Ok(())
}

#[test]
fn equal_pressure_heads_leave_gravity_to_drive_the_flow() -> Outcome<()> {
    let model = Model::new(rectangle([2.0, 5.0], [3, 4], Cells::Quads).mesh()?)
        .rock(Rock::new("domain").conductivity(0.3))
        .boundary(Boundary::new("top").pressure_head(1.1))
        .boundary(Boundary::new("bottom").pressure_head(1.1));
    let simulation = finish(&model)?;
    assert_relative(inflow(&simulation, "top"), 0.3 * 2.0, 1e-12);
    assert_small(field_error(&simulation, "head", |[_, y]| y + 1.1), 1e-12);
    Ok(())
}

#[test]
fn a_fracture_follows_the_cubic_law() -> Outcome<()> {
    let aperture: f64 = 2e-4;
    let model = Model::new(Grid::line(&graded(0.3, 1.4, 25.0)).mesh()?)
        .fracture(Fracture::new("domain").aperture(aperture))
        .boundary(Boundary::new("left").head(3.0))
        .boundary(Boundary::new("right").head(1.4));
    // Gravity over the kinematic viscosity of water at 20 °C.
    let transmissivity = 9.81 / 1.0e-6 * aperture.powi(3) / 12.0;
    assert_relative(
        inflow(&finish(&model)?, "left"),
        transmissivity * 1.6 / 25.0,
        0.005,
    );
    Ok(())
}

#[test]
fn mesh_data_gives_each_element_its_aperture() -> Outcome<()> {
    let mut mesh = Grid::line(&[0.0, 2.0, 5.0, 9.0]).mesh()?;
    mesh.add_field("millimetres", vec![0.4, 0.1, 0.7, f64::NAN, f64::NAN])?;
    let model = Model::new(mesh)
        .fracture(
            Fracture::new("domain")
                .aperture(Value::field("millimetres", 1e-3))
                .conductivity(0.03),
        )
        .boundary(Boundary::new("left").head(1.5))
        .boundary(Boundary::new("right").head(0.0));
    let resistance = (2.0 / 0.4e-3 + 3.0 / 0.1e-3 + 4.0 / 0.7e-3) / 0.03;
    assert_relative(inflow(&finish(&model)?, "left"), 1.5 / resistance, 1e-12);
    Ok(())
}
