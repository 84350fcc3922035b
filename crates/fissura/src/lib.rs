//! Groundwater flow and solute transport in fractured rock and structured soil.
