//! Seeded random problems from the laboratory to the repository, in metres and seconds.

use std::fmt::Debug;

use fissura_analytic::{
    Beta, BlockModel, BlockUptake, Error, Exchange, Houseworth, Inlet, Loading, MobileImmobile,
    Shape, SudickyFrind, Tang,
};

struct Draw(fastrand::Rng);

impl Draw {
    /// Evenly spread between these powers of ten.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        10_f64.powf(low + (high - low) * self.0.f64())
    }

    /// The same, or now and then 0.
    fn or_zero(&mut self, low: f64, high: f64) -> f64 {
        f64::from(self.0.u8(..6) > 0) * self.between(low, high)
    }

    fn shape(&mut self) -> Shape {
        let mantle = Shape::HollowCylinder {
            radius_ratio: 1.0 + self.between(-6.0, 6.0),
        };
        [Shape::Slab, Shape::Cylinder, Shape::Sphere, mantle][self.0.usize(..4)]
    }

    fn inlet(&mut self) -> Inlet {
        [Inlet::Fixed, Inlet::Inflow][self.0.usize(..2)]
    }
}

fn trials(count: u64, trial: impl Fn(&mut Draw)) {
    (0..count).for_each(|seed| trial(&mut Draw(fastrand::Rng::with_seed(seed))));
}

/// Values that exist, and that do not fall as they go from 0 through the list to 1.
#[track_caller]
fn assert_ordered<const N: usize>(values: [Result<f64, Error>; N], problem: impl Debug) {
    let values = values.map(|value| value.unwrap_or_else(|error| panic!("{error}: {problem:?}")));
    let chain = [&[0.0][..], &values, &[1.0]].concat();
    assert!(
        chain.windows(2).all(|pair| pair[0] <= pair[1] + 1e-8),
        "{values:?}: {problem:?}"
    );
}

#[test]
fn blocks_fill_steadily() {
    trials(3000, |draw| {
        let block = BlockUptake::new(
            draw.shape(),
            draw.between(-5.0, 3.0),
            draw.or_zero(-18.0, -4.0),
        );
        let time = draw.between(-3.0, 16.0);
        let tau = (block.diffusion * time / block.size.powi(2)).max(f64::MIN_POSITIVE);
        let first_order = block.model(BlockModel::FirstOrder(Beta::Given(draw.between(-1.0, 2.0))));
        for block in [block, first_order] {
            let ramp = block
                .loading(Loading::Ramp)
                .mean(time)
                .map(|mean| mean / tau);
            assert_ordered(
                [ramp, block.mean(time), block.mean(1.5 * time)],
                (block, time),
            );
        }
    });
}

#[test]
fn a_thicker_mantle_has_a_smaller_beta() {
    trials(30, |draw| {
        let thickness = draw.between(-8.0, 12.0);
        let [thick, thin] =
            [2.0, 1.0].map(|factor| Shape::hollow_cylinder(1.0, factor * thickness).unwrap());
        assert_ordered(
            [thick, thin, Shape::Slab].map(|shape| Ok(Beta::Matched.value(shape)? / 4.0)),
            thickness,
        );
    });
}

#[test]
fn a_column_rises_steadily_and_leads_its_blocks() {
    trials(2000, |draw| {
        let (velocity, x) = (draw.or_zero(-11.0, -2.0), draw.or_zero(-3.0, 4.0));
        let exchange = if draw.0.u8(..4) == 0 {
            Exchange::Rate(draw.or_zero(-16.0, 0.0))
        } else {
            Exchange::Diffusion {
                shape: draw.shape(),
                size: draw.between(-4.0, 2.0),
                diffusion: draw.or_zero(-16.0, -6.0),
            }
        };
        let column = MobileImmobile::new(
            velocity,
            draw.between(-6.0, -0.4),
            draw.or_zero(-4.0, -0.3),
            exchange,
        )
        .dispersion(draw.or_zero(-4.0, 3.0) * velocity + draw.or_zero(-13.0, -8.0))
        .retardation(draw.between(-0.3, 3.0))
        .block_retardation(draw.between(-0.3, 5.0))
        .decay(draw.or_zero(-17.0, -3.0))
        .inlet(draw.inlet());
        let time = draw.between(-1.0, 15.0);
        let values = [
            column.block_mean(x, time),
            column.concentration(x, time),
            column.concentration(x, 1.5 * time),
        ];
        assert_ordered(values, (column, x, time));
        assert_ordered(
            [column.duration(0.3 * time).concentration(x, time)],
            (column, x, time),
        );
    });
}

#[test]
fn parallel_fractures_lead_their_rock_and_a_single_fracture() {
    trials(2000, |draw| {
        let velocity = draw.between(-10.0, -2.0);
        let single = Tang::new(velocity, draw.between(-6.0, -2.0))
            .dispersion(draw.or_zero(-3.0, 2.0) * velocity)
            .matrix_porosity(draw.or_zero(-4.0, 0.0))
            .matrix_diffusion(draw.or_zero(-16.0, -6.0))
            .matrix_retardation(draw.between(0.0, 5.0))
            .decay(draw.or_zero(-17.0, -4.0));
        let parallel = SudickyFrind::new(single, draw.between(-3.0, 2.0));
        let depth = parallel.matrix_depth * draw.between(-4.0, 0.0);
        let (x, time) = (draw.or_zero(-2.0, 4.0), draw.between(0.0, 15.0));
        let values = [
            single.concentration(x, depth, time),
            parallel.concentration(x, depth, time),
            parallel.concentration(x, 0.0, time),
        ];
        assert_ordered(values, (parallel, x, depth, time));
    });
}

#[test]
fn a_release_arrives_steadily_and_in_full() {
    trials(3000, |draw| {
        let (flux, porosity) = (draw.between(-11.0, -3.0), draw.between(-3.0, 0.0));
        let ratio = 0.999 * draw.or_zero(-10.0, 0.0);
        let stable = Houseworth::new(
            flux,
            draw.between(-6.0, -2.0),
            porosity,
            draw.or_zero(-18.0, -7.0),
        )
        .matrix_retardation(draw.between(0.0, 4.0))
        .matrix_darcy_flux(ratio * flux * porosity)
        .cross_flux(draw.or_zero(-18.0, -7.0));
        let decaying = stable.decay(draw.or_zero(-20.0, -4.0));
        let x = draw.between(-2.0, 4.0);
        let time = x / flux * draw.between(-0.2, 10.0);
        let total =
            |problem: Houseworth, time| problem.arrivals(x, time).map(|passed| passed.total());
        assert_ordered(
            [
                total(decaying, time),
                total(stable, time),
                total(stable, 1.5 * time),
            ],
            (decaying, x, time),
        );
        if ratio > 0.0 {
            assert_ordered([Ok(1.0), total(stable, 1e40)], (stable, x));
        }
        if stable.matrix_diffusion > 0.0 {
            let found = decaying.isolated_concentration(
                x,
                draw.or_zero(-5.0, 2.0),
                time,
                x * draw.between(-1.0, 0.3),
            );
            assert!(
                found.as_ref().is_ok_and(|&value| value >= 0.0),
                "{found:?}: {decaying:?}"
            );
        }
    });
}

#[test]
fn a_value_without_meaning_is_named() {
    let column = MobileImmobile::new(0.8, 0.1, 0.3, Exchange::Rate(0.02));
    let parallel = SudickyFrind::new(Tang::new(0.7, 1e-4), 0.5);
    let release = Houseworth::base_case();
    for bad in [-1.0, f64::NAN, f64::NEG_INFINITY] {
        for (name, result) in [
            ("duration", column.duration(bad).concentration(1.0, 2.0)),
            (
                "block_retardation",
                column.block_retardation(bad).block_mean(1.0, 2.0),
            ),
            ("size", BlockUptake::new(Shape::Slab, bad, 1e-9).mean(2.0)),
            ("depth", parallel.concentration(1.0, bad, 2.0)),
            ("depth", parallel.concentration(1.0, 0.6, 2.0)),
            (
                "cross_flux",
                release.cross_flux(bad).concentration(1.0, 0.0, 2.0),
            ),
            (
                "saturation",
                release.saturation(1.2).concentration(1.0, 0.0, 2.0),
            ),
            (
                "matrix_darcy_flux",
                release.matrix_darcy_flux(1e-6).concentration(1.0, 0.0, 2.0),
            ),
            (
                "time",
                release.arrivals(1.0, bad).map(|passed| passed.total()),
            ),
        ] {
            assert!(
                matches!(result, Err(Error::OutOfRange { name: found, .. }) if found == name),
                "{name}: {result:?}"
            );
        }
    }
}
