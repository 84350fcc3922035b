//! The integrators on du/dt + rate × u = cos t, whose solution is known.

use std::convert::Infallible;

use fissura_time::*;

struct Forced {
    rate: f64,
}

impl System for Forced {
    type Error = Infallible;

    fn backward(
        &mut self,
        from: &[f64],
        stage: Stage,
        increment: &mut [f64],
    ) -> Result<(), Infallible> {
        increment[0] = (stage.time.cos() - self.rate * from[0]) / (1.0 / stage.length + self.rate);
        Ok(())
    }

    fn damp(&mut self, error: &mut [f64], length: f64) -> Result<(), Infallible> {
        error[0] /= 1.0 + self.rate * length;
        Ok(())
    }
}

const END: f64 = 3.0;
const DAMPED: Method = Method::MidDifference { damped_start: true };

/// The error at the end, from u = 1.
fn error(method: Method, sizing: Sizing, rate: f64, tolerance: f64) -> f64 {
    let (mut clock, mut stepper, mut state) = (Clock::new(sizing), Stepper::default(), [1.0]);
    while clock.time() < END {
        let step = clock.propose(END);
        let scheme = method.scheme(&step);
        let Ok(()) = stepper.advance(&mut Forced { rate }, scheme, &step, &state);
        let estimate = stepper.error.first().map_or(0.0, |error| error.abs());
        let change = (stepper.end[0] - state[0]).abs();
        if clock.judge(
            &step,
            scheme,
            scheme.error_ratio(&step, tolerance, estimate, change),
        ) {
            state[0] = stepper.end[0];
        }
    }
    let forced = |t: f64| (rate * t.cos() + t.sin()) / (1.0 + rate * rate);
    (state[0] - forced(END) - (1.0 - forced(0.0)) * (-rate * END).exp()).abs()
}

#[test]
fn each_method_has_its_order() {
    for (method, order) in [
        (Method::Backward, 1.0),
        (DAMPED, 2.0),
        (Method::ThirdOrder, 3.0),
    ] {
        let [coarse, fine] = [0.01, 0.005].map(|size| error(method, Sizing::Fixed(size), 0.7, 1.0));
        let measured = (coarse / fine).log2();
        assert!((measured - order).abs() < 0.05, "{method:?}: {measured}");
    }
}

#[test]
fn the_damped_start_stops_the_ringing() {
    let undamped = Method::MidDifference {
        damped_start: false,
    };
    assert!(error(undamped, Sizing::Fixed(0.1), 1e5, 1.0) > 0.9);
    assert!(error(DAMPED, Sizing::Fixed(0.1), 1e5, 1.0) < 1e-6);
}

#[test]
fn adaptive_steps_meet_the_tolerance() {
    for method in [Method::Backward, DAMPED, Method::ThirdOrder] {
        for (rate, tolerance) in [(0.7, 1e-2), (0.7, 1e-5), (400.0, 1e-4)] {
            let error = error(method, Sizing::Adaptive { longest: END }, rate, tolerance);
            assert!(
                error < 3.0 * tolerance,
                "{method:?} at {tolerance}: {error}"
            );
        }
    }
}

#[test]
fn fixed_steps_land_on_stops_and_repeat_their_sizes_exactly() {
    let mut clock = Clock::new(Sizing::Fixed(0.1));
    let stops: Vec<f64> = (1..=40).map(|count| 0.37 * f64::from(count)).collect();
    clock.add_stops(stops.iter().map(|&time| Stop { time, jump: true }));
    let (mut times, mut sizes) = (Vec::new(), Vec::new());
    while clock.time() < stops[39] {
        let step = clock.propose(stops[39]);
        assert!(clock.judge(&step, Method::Backward.scheme(&step), 0.0));
        times.push(step.end);
        sizes.push(step.size);
    }
    assert_eq!(times.len(), 160);
    assert!(stops.iter().all(|stop| times.contains(stop)));
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    assert_eq!(sizes.len(), 2);
}
