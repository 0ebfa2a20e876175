//! The register map and packet formats of the Frisket unit.
