//! Formulas in `x`, `y` and `t`.

mod parser;
mod term;

use crate::error::Fault;
use term::Term;

/// A formula that has been read.
pub(crate) struct Expression(Term);

impl Expression {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        parser::parse(text).map(Self)
    }

    pub fn uses_time(&self) -> bool {
        self.0.uses(|variable| variable == "t")
    }

    pub fn is_constant(&self) -> bool {
        !self.0.uses(|_| true)
    }

    pub fn evaluate(&self, x: f64, y: f64, t: f64) -> f64 {
        self.0.evaluate(&[x, y, t])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_rules_of_arithmetic() {
        let (x, y, t) = (3.0_f64, 0.7_f64, 11.0);
        for (text, expected) in [
            ("-x^2", -9.0),
            ("(-x)**2", 9.0),
            ("-2^2 + --x", -1.0),
            ("18 / -x^2", -2.0),
            ("2^-x * 4", 0.5),
            ("2^-(x - 1)", 0.25),
            ("1/2 + 1e-3 + .5E+1", 5.501),
            ("t - x - 2 - 1 + y", 5.7),
            ("t / x / 2 * 4 / 5", t / x * 0.4),
            ("x - 2 * 3 + 4 - 1", 0.0),
            ("exp(-(x - y)^2 / t)", (-(x - y).powi(2) / t).exp()),
            ("sin(x)^2 + cos(x)^2 + ln(e) + cos(pi)", 1.0),
            ("2 * max(x - 5, min(t, y + 1)) + 1", 4.4),
            ("abs(min(-x, 2))^2", 9.0),
            ("(x < 4) * (y >= 1 - 0.5) + step(t - 12)", 1.0),
            (
                "atan2(y, x) + atan(y) + log10(100)",
                y.atan2(x) + y.atan() + 2.0,
            ),
        ] {
            let value = Expression::parse(text).unwrap().evaluate(x, y, t);
            assert!((value - expected).abs() < 1e-14, "{text} gave {value}");
        }
    }

    #[test]
    fn an_undefined_part_makes_the_whole_undefined() {
        assert!(
            Expression::parse("max(sqrt(x), 1) > 0")
                .unwrap()
                .evaluate(-1.0, 0.0, 0.0)
                .is_nan()
        );
    }

    #[test]
    fn knows_which_variables_it_uses() {
        for (text, uses_time, is_constant) in [
            ("tan(pi)", false, true),
            ("1 + 0 * -y", false, false),
            ("max(1, 2^sin(t))", true, false),
        ] {
            let formula = Expression::parse(text).unwrap();
            assert_eq!(formula.uses_time(), uses_time, "{text}");
            assert_eq!(formula.is_constant(), is_constant, "{text}");
        }
    }

    #[test]
    fn the_longest_and_deepest_formulas_fit_on_a_small_stack() {
        let deepest = format!("{}x{}", "0<1+1*-1^-abs(".repeat(40), ")".repeat(40));
        let formulas = [
            (deepest, 0.0),
            (format!("{}x", "-".repeat(3999)), -3.0),
            (format!("{}x", "1+".repeat(1999)), 2002.0),
        ];
        let check = move || {
            for (text, expected) in formulas {
                assert_eq!(
                    Expression::parse(&text).unwrap().evaluate(3.0, 0.0, 0.0),
                    expected
                );
            }
        };
        let thread = std::thread::Builder::new().stack_size(256 << 10);
        thread.spawn(check).unwrap().join().unwrap();
    }

    #[test]
    fn refuses_what_is_unclear() {
        let deep = format!("{}x{}", "(".repeat(41), ")".repeat(41));
        for (text, cause) in [
            ("", "ends too early"),
            ("(x", "ends too early"),
            ("2x", "an operator is missing before `x`"),
            ("x~y", "an operator is missing before `~`"),
            ("x*/y", "a value is missing before `/`"),
            ("log(x)", "unknown name `log`"),
            ("inf", "unknown name `inf`"),
            ("é", "unknown name `é`"),
            ("x^-2^3", "a power of a power"),
            ("1<x<2", "two comparisons"),
            ("min(x)", "lacks its second argument"),
            ("min(1,2,3)", "`,` is out of place"),
            ("1,5", "`,` is out of place"),
            ("x)", "has no `(`"),
            ("sin x", "`sin` needs parentheses"),
            (&deep, "more than 40 deep"),
            (&"1".repeat(4001), "longer than 4000"),
        ] {
            let fault = Expression::parse(text).err().expect(text);
            assert!(fault.cause.contains(cause), "{text}: {}", fault.cause);
        }
    }
}
