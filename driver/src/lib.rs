//! A safe API for the Frisket unit.
