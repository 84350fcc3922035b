//! `fissura analytic`: a closed form as CSV.

use crate::{Argument, Solution, SolutionError};
use clap::Args;

use super::console::print;
use super::{BAD_INPUT, FAILED, Failure};

const USAGE: &str = "\
Evaluate a closed-form solution, and print CSV

Usage: fissura analytic SOLUTION KEY=VALUE...
       fissura analytic [SOLUTION] --help

A number may carry a unit: aperture=120um or 'velocity=0.75 m/d'. Bare numbers and all results are
in metres and seconds, unless units.length=cm or units.time=d say otherwise.

Any number may be a list, 1,2,5, or a range, FROM:TO:COUNT or FROM:TO:COUNT:log. There is a row for
every combination. In a list or range, bare numbers take its last unit: time=1,2,4d.
";

#[derive(Args)]
#[command(disable_help_flag = true)]
pub struct Request {
    /// The solution; `fissura analytic --help` lists them with their keys
    solution: Option<String>,
    /// Its parameters, times and positions
    #[arg(value_name = "KEY=VALUE")]
    values: Vec<String>,
    /// Print the keys and their units
    #[arg(long, short)]
    help: bool,
}

impl From<SolutionError> for Failure {
    fn from(error: SolutionError) -> Self {
        match error {
            SolutionError::Input(_) => Self::new(BAD_INPUT, error),
            _ => Self::new(FAILED, error),
        }
    }
}

pub fn answer(request: &Request) -> Result<(), Failure> {
    match (
        request
            .solution
            .as_deref()
            .map(Solution::named)
            .transpose()?,
        request.help,
    ) {
        (Some(solution), false) => evaluate(&solution, &request.values),
        (Some(solution), true) => print(&format!("{USAGE}\n{}", solution.help())),
        (None, true) => {
            let pages: Vec<_> = Solution::all().iter().map(Solution::help).collect();
            print(&format!("{USAGE}\n{}", pages.join("\n")))
        }
        (None, false) => {
            let names: Vec<_> = Solution::all().iter().map(Solution::name).collect();
            Err(Failure::new(
                BAD_INPUT,
                format!("name a solution: {}", names.join(", ")),
            ))
        }
    }
}

fn evaluate(solution: &Solution, values: &[String]) -> Result<(), Failure> {
    let mut arguments = Vec::new();
    for text in values {
        let Some((key, value)) = text.split_once('=') else {
            let help = "quote a value that has a space in it, as in 'time=4 d'";
            return Err(Failure::new(
                BAD_INPUT,
                format!("`{text}` is not KEY=VALUE\n  help: {help}"),
            ));
        };
        arguments.push((key.trim(), Argument::from(value.trim())));
    }
    let (names, columns): (Vec<_>, Vec<_>) = solution.evaluate(&arguments)?.into_iter().unzip();
    let mut lines = vec![names.join(",")];
    lines.extend((0..columns.first().map_or(0, Vec::len)).map(|row| {
        // The shortest digits that read back exactly; adding zero drops the sign of −0.
        let cells: Vec<_> = columns
            .iter()
            .map(|column| format!("{:?}", column[row] + 0.0))
            .collect();
        cells.join(",")
    }));
    print(&lines.join("\n"))
}
