use fissura_analytic::{
    Beta, BlockUptake, Exchange, Inlet, MobileImmobile, OgataBanks, Sampling, Shape, SudickyFrind,
    Tang,
};

use crate::{assert_close, integral};

fn column(exchange: Exchange) -> MobileImmobile {
    let column = MobileImmobile::new(0.8, 0.07, 0.23, exchange).dispersion(0.05);
    column.retardation(1.4).block_retardation(2.6).decay(0.03)
}

fn diffusion(shape: Shape) -> Exchange {
    Exchange::Diffusion {
        shape,
        size: 0.04,
        diffusion: 6e-4,
    }
}

#[test]
fn no_exchange_and_instant_exchange_are_plain_columns() {
    for (rate, retardation) in [(0.0, 1.4), (1e12, 1.4 + 0.23 * 2.6 / 0.07)] {
        for inlet in [Inlet::Fixed, Inlet::Inflow] {
            let plain = OgataBanks::new(0.8, 0.05)
                .retardation(retardation)
                .decay(0.03)
                .inlet(inlet);
            let step = |time| plain.concentration(0.3, time).unwrap();
            let pulse = column(Exchange::Rate(rate)).inlet(inlet).duration(2.5);
            assert_close(
                pulse.concentration(0.3, 3.1).unwrap(),
                step(3.1) - step(0.6),
                1e-8,
            );
        }
    }
}

#[test]
fn first_order_blocks_obey_their_equation() {
    let exchange = Exchange::FirstOrder {
        shape: Shape::Sphere,
        size: 0.04,
        diffusion: 6e-5,
        beta: Beta::Analytic,
    };
    for dispersion in [0.05, 0.0] {
        let column = column(exchange).dispersion(dispersion);
        let mean = |time| column.block_mean(0.3, time).unwrap();
        let gain = (mean(1.701) - mean(1.699)) / 0.002 + 0.03 * mean(1.7);
        let gap = column.concentration(0.3, 1.7).unwrap() - mean(1.7);
        assert!(gap > 0.1);
        assert_close(2.6 * gain, 15.0 * 6e-5 / 0.0016 * gap, 1e-6);
    }
}

#[test]
fn the_column_holds_what_flowed_in_less_what_decayed() {
    let mantle = Shape::hollow_cylinder(0.015, 0.04).unwrap();
    for exchange in [
        Exchange::Rate(0.11),
        diffusion(Shape::Sphere),
        diffusion(mantle),
    ] {
        let column = column(exchange).inlet(Inlet::Inflow);
        let held = integral(0.0, 3.0, |x| {
            0.07 * 1.4 * column.concentration(x, 1.7).unwrap()
                + 0.23 * 2.6 * column.block_mean(x, 1.7).unwrap()
        });
        assert_close(
            held,
            0.07 * 0.8 * (1.0 - (-0.03_f64 * 1.7).exp()) / 0.03,
            1e-8,
        );
    }
}

#[test]
fn flux_concentration_follows_its_definition() {
    for inlet in [Inlet::Fixed, Inlet::Inflow] {
        let column = column(diffusion(Shape::Cylinder)).inlet(inlet);
        let at = |x| column.concentration(x, 1.7).unwrap();
        let expected = at(0.3) - 0.05 / 0.8 * (at(0.3001) - at(0.2999)) / 0.0002;
        assert_close(
            column
                .sampling(Sampling::Flux)
                .concentration(0.3, 1.7)
                .unwrap(),
            expected,
            1e-6,
        );
    }
}

#[test]
fn blocks_at_a_fixed_inlet_fill_as_after_a_step() {
    let expected = BlockUptake::new(Shape::Cylinder, 0.04, 6e-4)
        .retardation(2.6)
        .mean(1.7)
        .unwrap();
    let column = column(diffusion(Shape::Cylinder)).decay(0.0);
    assert_close(column.block_mean(0.0, 1.7).unwrap(), expected, 1e-9);
}

#[test]
fn parallel_fractures_are_slabs_and_distant_ones_are_single() {
    for dispersion in [0.05, 0.0] {
        let rock = Tang::new(0.8, 0.0056)
            .matrix_porosity(0.23)
            .matrix_diffusion(6e-4);
        let single = rock
            .dispersion(dispersion)
            .retardation(1.4)
            .matrix_retardation(2.6)
            .decay(0.03);
        let distant = SudickyFrind::new(single, 9.0)
            .concentration(0.3, 0.01, 1.7)
            .unwrap();
        assert_close(distant, single.concentration(0.3, 0.01, 1.7).unwrap(), 1e-9);

        // Half the aperture over the slab's half-width is this column's porosity, 0.07.
        let slabs = column(diffusion(Shape::Slab)).dispersion(dispersion);
        let at = |depth| {
            SudickyFrind::new(single, 0.04)
                .concentration(0.3, depth, 1.7)
                .unwrap()
        };
        assert_close(at(0.0), slabs.concentration(0.3, 1.7).unwrap(), 1e-9);
        let mean = integral(0.0, 1.0, |share| at(0.04 * share.min(1.0)));
        assert_close(mean, slabs.block_mean(0.3, 1.7).unwrap(), 1e-9);
    }
}
