//! What every other module may use: errors, keys, warnings and small containers.

mod error;
mod geometry;
mod interval;
mod section;
mod union_find;
mod warning;

pub use error::{Error, Failure, Problem};
pub(crate) use error::{Key, Place, Problems, Rounded};
pub(crate) use geometry::centre;
pub(crate) use interval::Interval;
pub(crate) use section::{Entry, Section, unfit_checkpoint};
pub(crate) use union_find::UnionFind;
pub use warning::Warning;
