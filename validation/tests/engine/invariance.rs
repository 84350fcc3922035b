//! Changes that must make no difference.

use std::f64::consts::FRAC_PI_4;

use fissura_engine::{
    Advection, Boundary, Fracture, Model, Numerics, Rock, Simulation, Solute, Source, Time,
};

use fissura_mesh::Point;

use crate::common::*;

fn turning(angle: f64, flip: f64) -> impl Fn(Point) -> Point + Copy {
    let (sine, cosine) = angle.sin_cos();
    move |[x, y]| [cosine * x - sine * flip * y, sine * x + cosine * flip * y]
}

/// A plume beside a fracture, with the mesh turned by `angle` and mirrored if `flip` is −1.
fn turned_plume(
    kind: Cells,
    numerics: Numerics,
    angle: f64,
    flip: f64,
    head_drop: f64,
) -> Outcome<Simulation> {
    let turn = turning(angle, flip);
    let grid = rectangle([12.0, 7.0], [16, 10], kind)
        .jittered(2, &[])
        .path("joint", (3..12).map(|i| [i, 4]));
    let model = Model::new(grid.moved(turn).mesh()?)
        .rock(
            Rock::new("domain")
                .conductivity(2.3)
                .porosity(0.3)
                .dispersivity(0.12, 0.03),
        )
        .fracture(
            Fracture::new("joint")
                .aperture(0.004)
                .conductivity(700.0)
                .dispersivity(0.2),
        )
        .solute(Solute::new("tracer"))
        .boundary(Boundary::new("left").head(head_drop))
        .boundary(Boundary::new("right").head(0.0))
        .source(Source::new("leak").at(turn([2.1, 3.4])).mass_rate(0.05))
        .time(Time::until(9.0).step(0.5));
    finish(&model.numerics(numerics))
}

#[test]
fn a_plume_turns_with_its_mesh() -> Outcome<()> {
    for kind in BOTH_CELLS {
        for advection in BOTH_WEIGHTS {
            let upright = turned_plume(kind, scheme(advection), 0.0, 1.0, 1.1)?;
            for eighths in 0..8 {
                for flip in [1.0, -1.0] {
                    let turned = turned_plume(
                        kind,
                        scheme(advection),
                        f64::from(eighths) * FRAC_PI_4,
                        flip,
                        1.1,
                    )?;
                    assert_small(difference(&upright, &turned, "tracer"), 1e-9);
                }
            }
        }
    }
    Ok(())
}

/// Wall layers number their nodes by the cells' orientation, so the fields are compared by place.
#[test]
fn a_plume_turns_with_its_mesh_at_the_defaults() -> Outcome<()> {
    for kind in BOTH_CELLS {
        let upright = turned_plume(kind, Numerics::default(), 0.0, 1.0, 1.1)?;
        assert!(upright.points().len() > 17 * 11, "there are no wall layers");
        for eighths in 0..8 {
            for flip in [1.0, -1.0] {
                let angle = f64::from(eighths) * FRAC_PI_4;
                let turned = turned_plume(kind, Numerics::default(), angle, flip, 1.1)?;
                assert_eq!(turned.points().len(), upright.points().len());
                for (at, value) in field(&upright, "tracer")? {
                    assert_small(
                        sample(&turned, "tracer", turning(angle, flip)(at))? - value,
                        1e-9,
                    );
                }
            }
        }
    }
    Ok(())
}

#[test]
fn upstream_weights_are_galerkins_in_still_water() -> Outcome<()> {
    for kind in BOTH_CELLS {
        let [galerkin, upstream] =
            BOTH_WEIGHTS.map(|advection| turned_plume(kind, scheme(advection), 0.4, 1.0, 0.0));
        let upstream = upstream?;
        assert_small(difference(&galerkin?, &upstream, "tracer"), 1e-12);
        assert_relative(tracer_budget(&upstream).total_stored(), 0.05 * 9.0, 1e-12);
    }
    Ok(())
}

/// Equal heads far from 0 leave rounding noise for a flux, which must not pick an upstream side.
#[test]
fn still_water_is_still_at_any_head() -> Outcome<()> {
    let at_head = |head: f64| {
        let model = Model::new(
            rectangle([12.0, 7.0], [16, 10], Cells::Quads)
                .jittered(2, &[])
                .along_row("joint", 4)
                .mesh()?,
        )
        .rock(
            Rock::new("domain")
                .conductivity(2.3)
                .porosity(0.3)
                .dispersivity(0.12, 0.03),
        )
        .fracture(Fracture::new("joint").aperture(0.04).conductivity(700.0))
        .solute(Solute::new("tracer"))
        .boundary(all_sides().head(head))
        .source(Source::new("leak").at([2.1, 2.9]).mass_rate(0.05));
        finish(
            &model
                .time(Time::until(9.0).step(0.5))
                .numerics(scheme(Advection::Upstream)),
        )
    };
    assert_small(difference(&at_head(0.0)?, &at_head(417.3)?, "tracer"), 1e-9);
    Ok(())
}

#[test]
fn the_thread_count_changes_no_bit() -> Outcome<()> {
    let model = network(4, 4)?
        .solute(Solute::new("tracer").decay(0.003))
        .time(Time::until(20.0).step(4.0));
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()?
            .install(|| finish(&model))
    };
    let (one, five) = (on(1)?, on(5)?);
    for name in ["head", "tracer"] {
        assert_eq!(difference(&one, &five, name), 0.0);
    }
    assert_eq!(
        tracer_budget(&one).total_stored(),
        tracer_budget(&five).total_stored()
    );
    Ok(())
}
