//! Meshes and Gmsh files, through the public interface.

mod building;
mod conformity;
mod damaged;
mod encodings;
mod formats;
mod locating;
mod planes;
mod public;
mod random;
mod scripts;
mod support;
mod tidying;
mod traces;
