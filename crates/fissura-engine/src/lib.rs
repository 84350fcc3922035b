//! Groundwater flow and solute transport in fractured rock, by finite elements.
