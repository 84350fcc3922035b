//! Implicit time integrators and step control.
