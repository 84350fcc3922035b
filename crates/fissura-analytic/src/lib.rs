//! Closed-form solutions for transport in fractured rock.
