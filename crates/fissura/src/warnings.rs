//! Warnings as the parallel lists that the released functions and the summaries give.

use fissura_engine::Warning;

pub(crate) fn messages(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(Warning::to_string).collect()
}

pub(crate) fn codes(warnings: &[Warning]) -> Vec<&'static str> {
    warnings.iter().map(|warning| warning.code).collect()
}
