//! The plane in which the nodes of a file lie.

use std::fmt;

/// Which of a file's coordinates are the model's x and y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plane {
    /// x and y.
    Xy,
    /// x and z.
    Xz,
    /// y and z.
    Yz,
    /// Distance along the strike and up the dip of a plane that is normal to no axis.
    Tilted,
}

impl fmt::Display for Plane {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Xy => "xy",
            Self::Xz => "xz",
            Self::Yz => "yz",
            Self::Tilted => "tilted",
        })
    }
}
