//! The memory that solves reuse.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use crate::elimination::System;
use crate::lanes::Lanes;
use crate::problem::PARTS;
use crate::triangular::Triangular;

/// What the transforms of one problem share.
#[derive(Default)]
pub(crate) struct Memory {
    /// Workspaces that no thread is using.
    pub spare: Mutex<Vec<Workspace>>,
    /// The rows' values of one solute in meshed rock, by the bits of the first Laplace point.
    pub kept: Mutex<HashMap<[u64; 2], Arc<[Lanes]>>>,
}

pub(crate) enum Workspace {
    Single(Work<Lanes>),
    Chain(Work<Triangular>),
}

pub(crate) struct Work<T> {
    pub system: System<T>,
    /// For each part that there is, the amount in it for each unit of a row's concentration.
    pub weights: [Vec<T>; PARTS],
    /// For each edge of a fracture that has halos: what they add to G, their tie, and what they add to each channel's f.
    pub drawn: Vec<T>,
}

impl<T> Work<T> {
    pub fn new() -> Self {
        Self {
            system: System::default(),
            weights: Default::default(),
            drawn: Vec::new(),
        }
    }
}
