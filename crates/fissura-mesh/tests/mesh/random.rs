//! Random networks, against the distributions that they are drawn from.

use fissura_mesh::traces::{
    Aperture, Attribute, Domain, FractureSet, Lengths, Trace, random_network,
};

fn set(lengths: Lengths) -> FractureSet {
    let mut set = FractureSet::new("joints", lengths, 0.6);
    (set.orientation, set.spread) = (Some(35.0), 7.0);
    set.aperture = Some(Aperture {
        median: 2e-4,
        sigma: 0.3,
        exponent: 0.5,
        at_length: 4.0,
    });
    set
}

const LOGNORMAL: Lengths = Lengths::Lognormal {
    median: 3.0,
    sigma: 0.45,
};

fn draw(sets: &[FractureSet], seed: u64) -> Vec<Trace> {
    let domain = Domain::rectangle([0.0, 0.0, 400.0, 300.0]).unwrap();
    random_network(sets, &domain, seed).unwrap()
}

#[track_caller]
fn assert_normal(values: impl Iterator<Item = f64>, mean: f64, deviation: f64) {
    let scores: Vec<_> = values.map(|value| (value - mean) / deviation).collect();
    let moment = |power| scores.iter().map(|z| z.powi(power)).sum::<f64>() / scores.len() as f64;
    assert!(moment(1).abs() < 0.03 && (moment(2) - 1.0).abs() < 0.04);
}

#[test]
fn a_set_has_its_lengths_directions_apertures_and_intensity() {
    let traces = draw(&[set(LOGNORMAL)], 11);
    let lengths = traces.iter().map(|trace| trace.length().ln());
    assert_normal(lengths, 3f64.ln(), 0.45);
    let direction = |trace: &Trace| {
        let [a, b] = [trace.parts[0][0], trace.parts[0][1]];
        (b[1] - a[1]).atan2(b[0] - a[0]).to_degrees()
    };
    assert_normal(traces.iter().map(direction), 35.0, 7.0);
    let scatter = |trace: &Trace| match trace.attributes[2].1 {
        Attribute::Number(aperture) => (aperture / (trace.length() / 4.0).sqrt()).ln(),
        Attribute::Text(_) => f64::NAN,
    };
    assert_normal(traces.iter().map(scatter), 2e-4_f64.ln(), 0.3);
    let intensity = traces.iter().map(Trace::length).sum::<f64>() / 120_000.0;
    assert!((0.6..0.62).contains(&intensity), "{intensity}");
}

#[test]
fn power_law_lengths_have_their_cumulative_distribution() {
    let (min, max) = (1.5, 9.0);
    let shares = [
        (1.0, (max / 4.0_f64).ln() / (max / min).ln()),
        (3.0, (1.0 / 16.0 - 1.0 / 81.0) / (1.0 / 2.25 - 1.0 / 81.0)),
    ];
    for (exponent, share) in shares {
        let traces = draw(&[set(Lengths::PowerLaw { min, max, exponent })], 5);
        let longer = traces.iter().filter(|trace| trace.length() > 4.0).count();
        assert!((longer as f64 / traces.len() as f64 - share).abs() < 0.012);
    }
}

#[test]
fn a_set_depends_on_the_seed_and_not_on_other_sets() {
    let alone = draw(&[set(LOGNORMAL)], 3);
    let mut other = set(LOGNORMAL);
    other.name = "faults".to_owned();
    let both = draw(&[other, set(LOGNORMAL)], 3);
    assert!(both.ends_with(&alone) && both[0].parts != alone[0].parts);
    assert_ne!(draw(&[set(LOGNORMAL)], 4)[0], alone[0]);
}
