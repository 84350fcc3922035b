use fissura::Solution;
use fissura::analytic::{
    Beta, BlockModel, BlockUptake, Exchange, Houseworth, Inlet, Loading, MobileImmobile,
    OgataBanks, Sampling, Shape, SudickyFrind, Tang, Theis,
};

use crate::support::{Outcome, Scratch, assert_close};

fn analytic(line: &str) -> Outcome {
    let words: Vec<_> = ["analytic"]
        .into_iter()
        .chain(line.split_whitespace())
        .collect();
    Scratch::new().fissura(&words)
}

/// Checks the last cells of the last row.
#[track_caller]
fn assert_ends_with(line: &str, expected: &[Result<f64, fissura::analytic::Error>]) {
    let output = analytic(line).expect(0, &[]).stdout;
    let cells = output.lines().last().unwrap().rsplit(',');
    for (cell, expected) in cells.zip(expected.iter().rev()) {
        let expected = expected.clone().unwrap();
        assert!(expected > 1e-6);
        assert_close(cell.parse().unwrap(), expected, 1e-7);
    }
}

#[test]
fn lists_and_ranges_make_a_row_for_each_combination() {
    let line = "ogata-banks units.time=h velocity=1,3cm/h time=1:100d:3:log x=0:30:4m";
    let output = analytic(line).expect(0, &[]).stdout;
    let lines: Vec<_> = output.lines().collect();
    assert_eq!(lines.len(), 1 + 3 * 4 * 2);
    assert_eq!(lines[0], "time,x,velocity,concentration");
    assert_eq!(lines[10], "240.0,0.0,0.03,1.0");
    assert_eq!(
        lines[21..],
        [
            "2400.0,20.0,0.01,1.0",
            "2400.0,20.0,0.03,1.0",
            "2400.0,30.0,0.01,0.0",
            "2400.0,30.0,0.03,1.0"
        ]
    );
}

#[test]
fn every_key_of_the_columns_reaches_its_parameter() {
    let flow = "units.time=d velocity=0.8 dispersivity=5cm diffusion=0.02 retardation=1.4 half_life=9 x=0.3 time=1.7";
    let decay = std::f64::consts::LN_2 / 9.0;
    let plain = OgataBanks::new(0.8, 0.06)
        .retardation(1.4)
        .decay(decay)
        .inlet(Inlet::Inflow);
    assert_ends_with(
        &format!("ogata-banks {flow} inlet=inflow"),
        &[plain.concentration(0.3, 1.7)],
    );

    let walls =
        "aperture=5mm walls.porosity=23% walls.diffusion=6e-4 walls.retardation=2.6 into_wall=0.01";
    let tang = Tang::new(0.8, 0.005)
        .dispersion(0.06)
        .retardation(1.4)
        .decay(decay);
    let tang = tang
        .matrix_porosity(0.23)
        .matrix_diffusion(6e-4)
        .matrix_retardation(2.6);
    assert_ends_with(
        &format!("tang {flow} {walls}"),
        &[tang.concentration(0.3, 0.01, 1.7)],
    );
    assert_ends_with(
        &format!("sudicky-frind {flow} {walls} walls.depth=0.025 inlet=inflow duration=1.1"),
        &[SudickyFrind::new(tang, 0.025)
            .inlet(Inlet::Inflow)
            .duration(1.1)
            .concentration(0.3, 0.01, 1.7)],
    );

    let regions =
        "porosity=0.07 blocks.porosity=0.23 blocks.retardation=2.6 sampling=flux duration=1.1";
    let spheres = "blocks.shape=sphere blocks.size=0.04 blocks.diffusion=6e-4";
    let shape = Shape::Sphere;
    for (keys, exchange) in [
        (
            spheres.to_owned(),
            Exchange::Diffusion {
                shape,
                size: 0.04,
                diffusion: 6e-4,
            },
        ),
        (
            format!("{spheres} blocks.model=first-order blocks.beta=analytic"),
            Exchange::Rate(15.0 * 0.23 * 6e-4 / 0.0016),
        ),
        (
            "blocks.model=first-order blocks.rate=0.11".to_owned(),
            Exchange::Rate(0.11),
        ),
    ] {
        let column = MobileImmobile::new(0.8, 0.07, 0.23, exchange)
            .dispersion(0.06)
            .retardation(1.4);
        let column = column
            .block_retardation(2.6)
            .decay(decay)
            .sampling(Sampling::Flux)
            .duration(1.1);
        assert_ends_with(
            &format!("mobile-immobile {flow} {regions} {keys}"),
            &[column.concentration(0.3, 1.7), column.block_mean(0.3, 1.7)],
        );
    }
}

#[test]
fn every_key_of_the_others_reaches_its_parameter() {
    let block = BlockUptake::new(Shape::Slab, 0.4, 0.03)
        .retardation(1.9)
        .loading(Loading::Ramp);
    for (keys, model) in [
        ("model=dykhuizen", BlockModel::Dykhuizen),
        (
            "model=first-order beta=2.5",
            BlockModel::FirstOrder(Beta::Given(2.5)),
        ),
        (
            "model=first-order beta.surface_ratio=1.5",
            BlockModel::FirstOrder(Beta::SurfaceRatio(1.5)),
        ),
    ] {
        let line = format!(
            "block-uptake size=0.4 diffusion=0.03 retardation=1.9 loading=ramp time=7 {keys}"
        );
        assert_ends_with(&line, &[block.model(model).mean(7.0)]);
    }
    let mantle = Shape::HollowCylinder { radius_ratio: 7.0 };
    assert_ends_with(
        "beta shape=hollow-cylinder size=3cm inner_radius=5mm",
        &[Ok(0.25), Beta::Matched.value(mantle)],
    );
    assert_ends_with("beta shape=cube", &[Ok(3.0), Beta::matched_cube()]);
    assert_ends_with(
        "beta surface_ratio=2.51 method=simple-surface-ratio",
        &[Ok(16.0)],
    );
    assert_ends_with("block-size edge=1,3 count=8,2", &[Ok(31.0 / 26.0)]);
    assert_ends_with(
        "theis pumping_rate=2L/s transmissivity=3e-4 storativity=5e-5 radius=12 time=1h",
        &[Theis::new(2e-3, 3e-4, 5e-5).drawdown(12.0, 3600.0)],
    );

    let keys = "darcy_flux=0.7 aperture=0.03 porosity=0.9 saturation=0.4 retardation=1.3 decay=0.05 \
        walls.porosity=0.21 walls.diffusion=0.004 walls.saturation=0.85 walls.retardation=2.2 \
        walls.darcy_flux=0.06 cross_flux=0.008 x=1.9 time=2.7";
    let mut release = Houseworth::new(0.7, 0.03, 0.21, 0.004)
        .decay(0.05)
        .cross_flux(0.008);
    release = release
        .porosity(0.9)
        .saturation(0.4)
        .retardation(1.3)
        .mass(3.5)
        .width(1.6);
    release = release
        .matrix_saturation(0.85)
        .matrix_retardation(2.2)
        .matrix_darcy_flux(0.06);
    let passed = release.arrivals(1.9, 2.7).unwrap();
    assert_ends_with(
        &format!("houseworth {keys}"),
        &[
            passed.fracture,
            passed.connected,
            passed.isolated,
            passed.total(),
        ]
        .map(Ok),
    );
    assert_ends_with(
        &format!(
            "houseworth-concentration {keys} mass=3.5 width=1.6 into_wall=0.045 isolated_from=1.75"
        ),
        &[
            release.concentration(1.9, 0.0, 2.7),
            release.concentration(1.9, 0.045, 2.7),
            release.isolated_concentration(1.9, 0.045, 2.7, 1.75),
        ],
    );
}

#[test]
fn help_lists_keys_and_units() {
    let all = analytic("--help").expect(0, &[]).stdout;
    assert!(
        Solution::all()
            .iter()
            .all(|solution| all.contains(&solution.help()))
    );
    let one = analytic("tang --help").expect(0, &[]).stdout;
    assert!(
        one.contains("walls.diffusion") && one.contains("length²/time") && !one.contains("theis")
    );
}

#[test]
fn a_mistake_is_named_and_prints_no_values() {
    let tang = "tang velocity=1 aperture=1e-4 walls.diffusion=1e-9 time=2 x=3";
    for (line, phrase) in [
        (String::new(), "name a solution"),
        ("tong".into(), "did you mean `tang`"),
        (tang.into(), "needs `walls.porosity`"),
        (
            format!("{tang} walls.porosity=0.1,35"),
            "`walls.porosity` is 35.0",
        ),
        (
            format!("{tang} walls.porosity=0.1 dispersivity=-1"),
            "`dispersivity`",
        ),
        (
            format!("{tang} walls.porosity=0.1 decay=1 half_life=2"),
            "`decay` has no effect",
        ),
        (
            format!("{tang} dispersivty=1"),
            "did you mean `dispersivity`",
        ),
        (format!("{tang} x=4"), "given twice"),
        (format!("{tang} d"), "not KEY=VALUE"),
        (format!("{tang} into_wall=1d"), "not a unit of length"),
        (format!("{tang} into_wall=0:1:0.1"), "whole number"),
        (format!("{tang} into_wall=0:1:5:log"), "cannot reach 0"),
        (format!("{tang} into_wall=0:1:9999 decay=0:1:9999"), "rows"),
        ("beta shape=sphear".into(), "did you mean `sphere`"),
        ("beta surface_ratio=12".into(), "at most 10"),
        (
            "block-uptake size=1 diffusion=2 time=3 beta=4".into(),
            "`beta` has no effect",
        ),
    ] {
        assert_eq!(analytic(&line).expect(2, &[phrase]).stdout, "");
    }
}
