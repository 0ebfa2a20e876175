//! The cases that fail through no fault of the driver's. `docs/conformance.md` gives the evidence for each.

const UNREGISTERED: &str = "Frisket has no registered IDs, and reports conformance version 0.0.0.0";

/// The start of some cases' names, and why they may fail.
const EXCUSES: &[(&str, &str)] = &[
    ("dEQP-VK.api.driver_properties.conformance_version", UNREGISTERED),
    ("dEQP-VK.api.driver_properties.driver_id_match", UNREGISTERED),
];

pub fn excuse(case: &str) -> Option<&'static str> {
    EXCUSES.iter().find(|(start, _)| case.starts_with(start)).map(|&(_, why)| why)
}
