//! Tests of the public interface.

mod accuracy;
mod fill;
mod patterns;
mod problems;
mod singular;
