//! Reads a formula by recursive descent.
//!
//! ```text
//! comparison = sum [ ("<" | "<=" | ">" | ">=") sum ]
//! sum        = product { ("+" | "-") product }
//! product    = signs power { ("*" | "/") signs power }
//! power      = value [ ("^" | "**") signs value ]
//! signs      = { "+" | "-" }
//! value      = number | name | [ function ] "(" comparison [ "," comparison ] ")"
//! ```
//!
//! So `-x^2` is −(x²). People disagree on `a^b^c` and `a < b < c`, and both are refused.

use super::term::{
    Binary, COMPARISONS, CONSTANTS, FUNCTIONS, PAIR_FUNCTIONS, PRODUCTS, SUMS, Term, VARIABLES,
};
use crate::error::{Fault, suggest};

/// Only parentheses recurse, so this bounds the stack of parsing, evaluating and dropping.
const MAX_DEPTH: usize = 40;
const MAX_LENGTH: usize = 4000;

type Parsed = Result<Term, Fault>;

pub(super) fn parse(text: &str) -> Parsed {
    if text.len() > MAX_LENGTH {
        return Err(syntax(&format!(
            "it is longer than {MAX_LENGTH} characters"
        )));
    }
    let text = text.replace("**", "^");
    let mut parser = Parser {
        rest: text.trim(),
        depth: 0,
    };
    let term = parser.comparison()?;
    match parser.take() {
        "" => Ok(term),
        ")" => Err(syntax("a `)` has no `(`")),
        token => Err(misplaced(token)),
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn comparison(&mut self) -> Parsed {
        let left = self.sum()?;
        let Some(compare) = self.take_operator(&COMPARISONS) else {
            return Ok(left);
        };
        let right = self.sum()?;
        if self.take_operator(&COMPARISONS).is_some() {
            let remedy = "multiply them: `(1 < x) * (x < 2)`";
            return Err(Fault::new("the formula chains two comparisons", remedy));
        }
        Ok(Term::pair(compare, left, right))
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&SUMS, Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain(&PRODUCTS, |parser| parser.signed(Self::power))
    }

    fn power(&mut self) -> Parsed {
        let base = self.value()?;
        if !self.take_if("^") {
            return Ok(base);
        }
        let exponent = self.signed(Self::value)?;
        if self.take_if("^") {
            return Err(syntax("a power of a power needs parentheses"));
        }
        Ok(Term::pair(f64::powf, base, exponent))
    }

    fn value(&mut self) -> Parsed {
        let token = self.take();
        if let Some(function) = meaning(token, &FUNCTIONS) {
            self.open(token)?;
            Ok(Term::Function(function, Box::new(self.enclosed(")")?)))
        } else if let Some(function) = meaning(token, &PAIR_FUNCTIONS) {
            self.open(token)?;
            Ok(Term::pair(
                function,
                self.enclosed(",")?,
                self.enclosed(")")?,
            ))
        } else if token == "(" {
            self.enclosed(")")
        } else {
            number_or_name(token)
        }
    }

    fn chain(&mut self, operators: &[(&str, Binary)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(operation) = self.take_operator(operators) {
            rest.push((operation, operand(self)?));
        }
        Ok(match rest.is_empty() {
            true => first,
            false => Term::Chain(Box::new(first), rest),
        })
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut is_negative = false;
        while matches!(self.peek(), "+" | "-") {
            is_negative ^= self.take() == "-";
        }
        let term = operand(self)?;
        Ok(match is_negative {
            true => Term::Function(|a| -a, Box::new(term)),
            false => term,
        })
    }

    fn open(&mut self, function: &str) -> Result<(), Fault> {
        match self.take() {
            "(" => Ok(()),
            _ => Err(syntax(&format!("`{function}` needs parentheses"))),
        }
    }

    /// What stands between parentheses, up to and with the `,` or `)` that ends it.
    fn enclosed(&mut self, end: &str) -> Parsed {
        if self.depth == MAX_DEPTH {
            return Err(syntax(&format!("it is nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let term = self.comparison()?;
        self.depth -= 1;
        match self.take() {
            token if token == end => Ok(term),
            ")" => Err(syntax("a function lacks its second argument")),
            token => Err(misplaced(token)),
        }
    }

    /// The next token, which is empty at the end.
    fn peek(&self) -> &'a str {
        let rest = self.rest;
        let length = match (leading_number(rest), rest.chars().next()) {
            (Some(number), _) => number.len(),
            (_, Some(first)) if first.is_alphabetic() => rest
                .find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(rest.len()),
            _ if rest.starts_with("<=") || rest.starts_with(">=") => 2,
            (_, first) => first.map_or(0, char::len_utf8),
        };
        &rest[..length]
    }

    fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    fn take_if(&mut self, symbol: &str) -> bool {
        let is_next = self.peek() == symbol;
        if is_next {
            self.take();
        }
        is_next
    }

    fn take_operator(&mut self, operators: &[(&str, Binary)]) -> Option<Binary> {
        let operation = meaning(self.peek(), operators)?;
        self.take();
        Some(operation)
    }
}

fn meaning<T: Copy>(token: &str, table: &[(&str, T)]) -> Option<T> {
    let (_, meaning) = table.iter().find(|(name, _)| *name == token)?;
    Some(*meaning)
}

/// The unsigned number that the text starts with.
fn leading_number(text: &str) -> Option<&str> {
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

fn number_or_name(token: &str) -> Parsed {
    let number = leading_number(token).and_then(|number| number.parse().ok());
    if let Some(number) = number.or(meaning(token, &CONSTANTS)) {
        Ok(Term::Number(number))
    } else if let Some(index) = VARIABLES.iter().position(|name| *name == token) {
        Ok(Term::Variable(index))
    } else if token.starts_with(char::is_alphabetic) {
        Err(unknown(token))
    } else if token.is_empty() {
        Err(misplaced(token))
    } else {
        Err(syntax(&format!("a value is missing before `{token}`")))
    }
}

fn unknown(name: &str) -> Fault {
    let known: Vec<_> = VARIABLES
        .into_iter()
        .chain(CONSTANTS.map(|(name, _)| name))
        .chain(FUNCTIONS.map(|(name, _)| name))
        .chain(PAIR_FUNCTIONS.map(|(name, _)| name))
        .collect();
    let remedy = match name {
        "log" => "write `ln` or `log10`".to_owned(),
        _ => suggest(name, &known),
    };
    Fault::new(
        format!("the formula uses the unknown name `{name}`"),
        remedy,
    )
}

/// A token that cannot go on from where the formula stands.
fn misplaced(token: &str) -> Fault {
    match token {
        "" => syntax("it ends too early"),
        "," => syntax("a `,` is out of place"),
        _ => syntax(&format!("an operator is missing before `{token}`")),
    }
}

fn syntax(cause: &str) -> Fault {
    Fault::new(
        format!("the formula cannot be read: {cause}"),
        "write it like `0.01 * y + 2 * exp(-(x / 5)^2)`",
    )
}
