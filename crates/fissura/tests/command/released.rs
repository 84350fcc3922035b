//! The Rust examples of release 0.1 still compile, and give their answers.

use std::cell::RefCell;

use crate::support::assert_close;

thread_local!(static PRINTED: RefCell<String> = const { RefCell::new(String::new()) });

/// Stands in for the standard macro in the examples, whose answers are only printed.
macro_rules! println {
    ($($arguments:tt)*) => { super::PRINTED.set(format!($($arguments)*)) };
}

fn printed_numbers() -> Vec<f64> {
    let line = PRINTED.take();
    let words = line.split([' ', ',']);
    words.filter_map(|word| word.parse().ok()).collect()
}

mod tang {
    include!("../release-0.1/tang.rs");

    #[test]
    fn gives_the_closed_form() {
        main().unwrap();
        super::assert_close(super::printed_numbers()[0], 0.0940, 0.03);
    }
}

mod control {
    include!("../release-0.1/control.rs");

    #[test]
    fn shuts_off_when_the_front_arrives() {
        main().unwrap();
        // The water takes 5 m / (0.1 / 0.25) to the sensor, which is read only after each step.
        super::assert_close(super::printed_numbers()[0], 12.5, 0.08);
    }
}
