//! The RTL of the Frisket unit.
