//! The parts of a formula, and what each computes.

use std::f64::consts;

pub(super) type Unary = fn(f64) -> f64;
pub(super) type Binary = fn(f64, f64) -> f64;

pub(super) const VARIABLES: [&str; 3] = ["x", "y", "t"];
pub(super) const CONSTANTS: [(&str, f64); 2] = [("pi", consts::PI), ("e", consts::E)];

pub(super) const FUNCTIONS: [(&str, Unary); 17] = [
    ("abs", f64::abs),
    ("sqrt", f64::sqrt),
    ("exp", f64::exp),
    ("ln", f64::ln),
    ("log10", f64::log10),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("step", |a| unless_nan(a, 0.0, f64::from(a >= 0.0))),
];

pub(super) const PAIR_FUNCTIONS: [(&str, Binary); 4] = [
    ("min", |a, b| unless_nan(a, b, a.min(b))),
    ("max", |a, b| unless_nan(a, b, a.max(b))),
    ("pow", f64::powf),
    ("atan2", f64::atan2),
];

pub(super) const COMPARISONS: [(&str, Binary); 4] = [
    ("<=", |a, b| unless_nan(a, b, f64::from(a <= b))),
    (">=", |a, b| unless_nan(a, b, f64::from(a >= b))),
    ("<", |a, b| unless_nan(a, b, f64::from(a < b))),
    (">", |a, b| unless_nan(a, b, f64::from(a > b))),
];
pub(super) const SUMS: [(&str, Binary); 2] = [("+", |a, b| a + b), ("-", |a, b| a - b)];
pub(super) const PRODUCTS: [(&str, Binary); 2] = [("*", |a, b| a * b), ("/", |a, b| a / b)];

/// An undefined operand must reach the engine's checks, not vanish in a comparison.
fn unless_nan(a: f64, b: f64, result: f64) -> f64 {
    if a.is_nan() || b.is_nan() {
        f64::NAN
    } else {
        result
    }
}

pub(super) enum Term {
    Number(f64),
    /// Its index in [`VARIABLES`].
    Variable(usize),
    Function(Unary, Box<Term>),
    /// Operations from left to right. A long sum is one list, so only parentheses deepen the tree.
    Chain(Box<Term>, Vec<(Binary, Term)>),
}

impl Term {
    pub fn pair(operation: Binary, left: Self, right: Self) -> Self {
        Self::Chain(Box::new(left), vec![(operation, right)])
    }

    pub fn evaluate(&self, variables: &[f64; 3]) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Variable(index) => variables[*index],
            Self::Function(function, argument) => function(argument.evaluate(variables)),
            Self::Chain(first, rest) => rest
                .iter()
                .fold(first.evaluate(variables), |left, (operation, right)| {
                    operation(left, right.evaluate(variables))
                }),
        }
    }

    /// Whether it holds a variable whose name passes the test.
    pub fn uses(&self, test: fn(&str) -> bool) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Variable(index) => test(VARIABLES[*index]),
            Self::Function(_, argument) => argument.uses(test),
            Self::Chain(first, rest) => {
                first.uses(test) || rest.iter().any(|(_, term)| term.uses(test))
            }
        }
    }
}
