//! What the suite found, as a table and as plots.

use std::fmt;

use crate::Check;
use crate::plot::Plot;
use crate::support::Outcome;

/// What one family of cases found.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub checks: Vec<Check>,
    pub plots: Vec<Plot>,
}

/// The result of [`run`](crate::run). It prints as a table of error against tolerance.
#[derive(Clone, Debug)]
pub struct Report {
    sections: Vec<(&'static str, Vec<Check>)>,
    plots: Vec<(String, String)>,
}

impl Report {
    pub(crate) fn new(families: Vec<(&'static str, Outcome<Findings>)>) -> Self {
        let mut plots = Vec::new();
        let mut draw = |findings: Findings| {
            for plot in findings.plots {
                plots.push((format!("{}.svg", plot.name), plot.to_svg()?));
            }
            Ok(findings.checks)
        };
        let failure = |error| {
            vec![Check::new(
                format!("did not finish: {error}"),
                [f64::NAN],
                0.0,
            )]
        };
        let sections = families
            .into_iter()
            .map(|(title, outcome)| (title, outcome.and_then(&mut draw).unwrap_or_else(failure)))
            .collect();
        Self { sections, plots }
    }

    /// Whether every check passed.
    pub fn passed(&self) -> bool {
        self.checks().all(Check::passed)
    }

    /// The rows of the table, in order.
    pub fn checks(&self) -> impl Iterator<Item = &Check> {
        self.sections.iter().flat_map(|(_, checks)| checks)
    }

    /// The comparisons, each as a file name and the text of an SVG image.
    pub fn plots(&self) -> Vec<(String, String)> {
        self.plots.clone()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "        {:>8}  {:>9}  check", "error", "tolerance")?;
        for (title, checks) in &self.sections {
            writeln!(f, "\n{title}")?;
            for check in checks {
                let verdict = if check.passed() { "pass" } else { "FAIL" };
                let Check {
                    name,
                    error,
                    tolerance,
                } = check;
                writeln!(f, "  {verdict}  {error:>8.1e}  {tolerance:>9.1e}  {name}")?;
            }
        }
        let count = self.checks().count();
        match self.checks().filter(|check| !check.passed()).count() {
            0 => write!(f, "\nAll {count} checks passed."),
            failed => write!(f, "\n{failed} of {count} checks FAILED."),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::Curve;

    /// A report on three points that should lie on y = x², with this value for the middle one.
    fn report_with(middle: f64) -> Report {
        let found = vec![[1.0, 1.0], [2.0, middle], [3.0, 9.0]];
        let curve = Curve::against("a < b", found, |x| Ok(x * x)).unwrap();
        let findings = Findings {
            checks: vec![Check::new("parabola", curve.differences.clone(), 0.003)],
            plots: vec![Plot::new("parabola", "Parabola", ["x", "y"], vec![curve])],
        };
        Report::new(vec![("Family", Ok(findings))])
    }

    #[test]
    fn a_right_answer_passes_and_is_drawn() {
        let report = report_with(4.002);
        assert!(report.passed());
        assert!(
            report
                .to_string()
                .contains("pass    2.0e-3     3.0e-3  parabola")
        );
        let (name, image) = &report.plots()[0];
        assert_eq!(name, "parabola.svg");
        assert!(image.contains("a &lt; b"));
    }

    #[test]
    fn a_wrong_answer_or_a_nan_fails() {
        for wrong in [4.004, 3.996, f64::NAN, f64::INFINITY, -1e300] {
            let report = report_with(wrong);
            assert!(!report.passed(), "{wrong} passed");
            assert!(report.to_string().ends_with("1 of 1 checks FAILED."));
        }
    }

    #[test]
    fn a_case_that_stops_fails_with_its_reason() {
        let report = Report::new(vec![("Family", Err("singular matrix".into()))]);
        assert!(!report.passed());
        assert!(report.to_string().contains("singular matrix"));
    }

    #[test]
    fn comparing_nothing_fails() {
        assert!(!Check::new("nothing", [], 0.1).passed());
        assert!(!Check::trend("nothing", []).passed());
    }

    #[test]
    fn a_trend_allows_no_exception() {
        assert!(Check::trend("rising", [0.1, 1e-9]).passed());
        for exception in [0.0, -0.2, f64::NAN] {
            assert!(!Check::trend("rising", [0.1, exception]).passed());
        }
    }
}
