//! What is valid, but doubtful.

use std::fmt;

/// Something that the user should know about a model or a run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Warning {
    /// What is doubtful, and what to do about it. The wording may change.
    pub message: String,
    /// Its kind, such as `"isolated-part"`, which is the same in every release.
    pub code: &'static str,
}

impl Warning {
    #[doc(hidden)]
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { message, code }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
