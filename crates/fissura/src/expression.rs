//! Formulas in `x`, `y` and `t`, compiled by `exmex`.

use std::f64::consts;

use exmex::{BinOp, Express, FlatEx, MakeOperators, MatchLiteral, Operator};

use crate::error::{Fault, suggest};

const VARIABLES: [&str; 3] = ["x", "y", "t"];
const CONSTANTS: [(&str, f64); 2] = [("pi", consts::PI), ("e", consts::E)];
const MAX_DEPTH: usize = 40;
const MAX_LENGTH: usize = 4000;

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const FUNCTIONS: [(&str, Unary); 17] = [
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

const PAIR_FUNCTIONS: [(&str, Binary); 4] = [
    ("min", |a, b| unless_nan(a, b, a.min(b))),
    ("max", |a, b| unless_nan(a, b, a.max(b))),
    ("pow", f64::powf),
    ("atan2", f64::atan2),
];

/// Symbol, priority and meaning.
const OPERATORS: [(&str, i64, Binary); 9] = [
    ("<=", 1, |a, b| unless_nan(a, b, f64::from(a <= b))),
    (">=", 1, |a, b| unless_nan(a, b, f64::from(a >= b))),
    ("<", 1, |a, b| unless_nan(a, b, f64::from(a < b))),
    (">", 1, |a, b| unless_nan(a, b, f64::from(a > b))),
    ("+", 2, |a, b| a + b),
    ("-", 2, |a, b| a - b),
    ("*", 3, |a, b| a * b),
    ("/", 3, |a, b| a / b),
    ("^", 5, f64::powf),
];

/// An undefined operand must reach the engine's checks, not vanish in a comparison.
fn unless_nan(a: f64, b: f64, result: f64) -> f64 {
    if a.is_nan() || b.is_nan() {
        f64::NAN
    } else {
        result
    }
}

#[derive(Clone, Debug)]
struct Grammar;

impl MakeOperators<f64> for Grammar {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        let binary = |(symbol, prio, apply)| {
            Operator::make_bin(
                symbol,
                BinOp {
                    apply,
                    prio,
                    is_commutative: false,
                },
            )
        };
        let mut all = Vec::from(OPERATORS.map(binary));
        all.extend(PAIR_FUNCTIONS.map(|(name, apply)| binary((name, 0, apply))));
        all.extend(FUNCTIONS.map(|(name, apply)| Operator::make_unary(name, apply)));
        all.extend(CONSTANTS.map(|(name, value)| Operator::make_constant(name, value)));
        // The two forms of a minus sign; see `Translation::sign`.
        all.push(Operator::make_unary("neg", |a| -a));
        all.push(binary(("~", 4, |a, b| a * b)));
        all
    }
}

impl MatchLiteral for Grammar {
    fn is_literal(text: &str) -> Option<&str> {
        let mut previous = ' ';
        let end = text.find(|c: char| {
            let inside = match std::mem::replace(&mut previous, c) {
                'e' | 'E' => c.is_ascii_digit() || c == '+' || c == '-',
                ' ' => c.is_ascii_digit() || c == '.',
                _ => c.is_ascii_digit() || ".eE".contains(c),
            };
            !inside
        });
        Some(&text[..end.unwrap_or(text.len())]).filter(|number| number.parse::<f64>().is_ok())
    }
}

/// A compiled formula.
pub(crate) struct Expression {
    compiled: FlatEx<f64, Grammar, Grammar>,
    /// The index in `VARIABLES` of each variable that it uses.
    arguments: Vec<usize>,
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let compiled =
            FlatEx::parse(&translate(text)?).map_err(|error| syntax(&error.to_string()))?;
        let index = |name: &String| VARIABLES.iter().position(|variable| variable == name);
        let arguments = compiled.var_names().iter().filter_map(index).collect();
        Ok(Self {
            compiled,
            arguments,
        })
    }

    pub fn uses_time(&self) -> bool {
        self.arguments.contains(&2)
    }

    pub fn is_constant(&self) -> bool {
        self.arguments.is_empty()
    }

    pub fn evaluate(&self, x: f64, y: f64, t: f64) -> f64 {
        let mut values = [0.0; 3];
        for (value, &index) in values.iter_mut().zip(&self.arguments) {
            *value = [x, y, t][index];
        }
        self.compiled
            .eval(&values[..self.arguments.len()])
            .unwrap_or(f64::NAN)
    }
}

fn syntax(cause: &str) -> Fault {
    Fault::new(
        format!("the formula cannot be read: {cause}"),
        "write it like `0.01 * y + 2 * exp(-(x / 5)^2)`",
    )
}

/// Restates a formula so that `exmex` reads it as a mathematician would, and refuses what it
/// would guess at: it binds signs tighter than powers, and takes any unknown word as a variable.
fn translate(text: &str) -> Result<String, Fault> {
    if text.len() > MAX_LENGTH {
        return Err(syntax(&format!(
            "it is longer than {MAX_LENGTH} characters"
        )));
    }
    let text = text.replace("**", "^");
    let mut translation = Translation::default();
    let mut rest = text.trim();
    while let Some(first) = rest.chars().next() {
        let length = match Grammar::is_literal(rest) {
            Some(number) => number.len(),
            None if first.is_alphabetic() => rest
                .find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(rest.len()),
            None if rest.starts_with("<=") || rest.starts_with(">=") => 2,
            None => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        rest = after.trim_start();
        if translation.has_operand {
            translation.operator(token)?;
        } else {
            rest = translation.operand(token, rest)?;
        }
    }
    if !translation.has_operand || !translation.outer.is_empty() {
        return Err(syntax("it ends too early"));
    }
    Ok(translation.text)
}

#[derive(Default)]
struct Translation<'a> {
    text: String,
    has_operand: bool,
    group: Group<'a>,
    outer: Vec<Group<'a>>,
}

/// The state within one pair of parentheses.
#[derive(Default)]
struct Group<'a> {
    /// The function of two arguments whose comma is still to come.
    awaited: Option<&'a str>,
    is_pair: bool,
    in_exponent: bool,
    compared: bool,
}

impl<'a> Translation<'a> {
    /// Takes a token where a value is due, and gives back what is left of the text.
    fn operand(&mut self, token: &'a str, rest: &'a str) -> Result<&'a str, Fault> {
        let is_pair = PAIR_FUNCTIONS.iter().any(|f| f.0 == token);
        if is_pair || FUNCTIONS.iter().any(|f| f.0 == token) {
            let inside = rest
                .strip_prefix('(')
                .ok_or_else(|| syntax(&format!("`{token}` needs parentheses")))?;
            // `min(a, b)` becomes `((a) min (b))`.
            self.text += if is_pair { "(" } else { token };
            self.open(is_pair.then_some(token))?;
            return Ok(inside.trim_start());
        }
        let values = || {
            VARIABLES
                .into_iter()
                .chain(CONSTANTS.map(|constant| constant.0))
        };
        match token {
            "(" => self.open(None)?,
            "-" => self.sign(),
            "+" => {}
            _ if values().any(|name| name == token) || Grammar::is_literal(token).is_some() => {
                self.text += token;
                self.has_operand = true;
            }
            _ if token.starts_with(char::is_alphabetic) => {
                let known: Vec<_> = values()
                    .chain(FUNCTIONS.map(|f| f.0))
                    .chain(PAIR_FUNCTIONS.map(|f| f.0))
                    .collect();
                let remedy = match token {
                    "log" => "write `ln` or `log10`".to_owned(),
                    _ => suggest(token, &known),
                };
                return Err(Fault::new(
                    format!("the formula uses the unknown name `{token}`"),
                    remedy,
                ));
            }
            _ => return Err(syntax(&format!("a value is missing before `{token}`"))),
        }
        Ok(rest)
    }

    /// `-x^2` is −(x²): outside an exponent, a sign is a factor of −1 that binds just below `^`.
    fn sign(&mut self) {
        self.text += if self.group.in_exponent {
            "neg "
        } else {
            "neg(1) ~ "
        };
    }

    fn open(&mut self, awaited: Option<&'a str>) -> Result<(), Fault> {
        if self.outer.len() == MAX_DEPTH {
            return Err(syntax(&format!("it is nested more than {MAX_DEPTH} deep")));
        }
        let inner = Group {
            awaited,
            is_pair: awaited.is_some(),
            ..Group::default()
        };
        self.outer.push(std::mem::replace(&mut self.group, inner));
        self.text += "(";
        Ok(())
    }

    /// Takes a token that follows a value.
    fn operator(&mut self, token: &str) -> Result<(), Fault> {
        let group = &mut self.group;
        let compares = token.starts_with(['<', '>']);
        match token {
            ")" if group.awaited.is_some() => {
                return Err(syntax("a function lacks its second argument"));
            }
            ")" => {
                self.text += if group.is_pair { "))" } else { ")" };
                *group = self.outer.pop().ok_or_else(|| syntax("a `)` has no `(`"))?;
                return Ok(());
            }
            "," => {
                let function = group
                    .awaited
                    .take()
                    .ok_or_else(|| syntax("a `,` is out of place"))?;
                self.text += &format!(") {function} (");
                group.compared = false;
            }
            "^" if group.in_exponent => return Err(syntax("a power of a power needs parentheses")),
            _ if compares && group.compared => {
                return Err(Fault::new(
                    "the formula chains two comparisons",
                    "multiply them: `(1 < x) * (x < 2)`",
                ));
            }
            _ if OPERATORS.iter().any(|operator| operator.0 == token) => {
                self.text += &format!(" {token} ")
            }
            _ => return Err(syntax(&format!("an operator is missing before `{token}`"))),
        }
        group.compared |= compares;
        group.in_exponent = token == "^";
        self.has_operand = false;
        Ok(())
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
    fn refuses_what_is_unclear() {
        let deep = format!("{}x{}", "(".repeat(1000), ")".repeat(1000));
        for text in [
            "",
            "2x",
            "z",
            "log(x)",
            "x^2^3",
            "1<x<2",
            "min(x)",
            "min(1,2,3)",
            "x)",
            "sin x",
            "1,5",
            "x~y",
            "é",
            &deep,
        ] {
            assert!(Expression::parse(text).is_err(), "{text}");
        }
    }
}
