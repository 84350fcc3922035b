//! The validation suite of fissura: cases, references and tolerances.
