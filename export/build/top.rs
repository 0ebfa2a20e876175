//! The top module of an export. It is only wires: it renames the RTL's ports, and takes its packed structs apart.

use frisket_hdl::stage::{Answer, Job, Sample, Tally};
use frisket_hdl::types::BankWrite;
use frisket_hdl::{Design, Port};
use rust_hdl::prelude::{Synth, TypeDescriptor, TypeKind};

/// How a name starts in the RTL, and how it starts outside.
const RENAMED: [(&str, &str); 8] = [
    ("clock", "clk"),
    ("reset", "rst"),
    ("commands_", "s_axis_t"),
    ("replies_", "m_axis_t"),
    ("jobs_", "s_job_"),
    ("tags_data", "m_answer_tag"),
    ("tags_", "m_answer_"),
    ("banks_", "bank_"),
];

/// The struct that a port carries, and how the names of its fields start outside.
fn packed(port: &str) -> Option<(TypeDescriptor, &'static str)> {
    match port {
        "jobs_data" => Some((Job::descriptor(), "s_job_")),
        "samples" => Some((Sample::descriptor(), "s_job_")),
        "write" => Some((BankWrite::descriptor(), "s_job_write_")),
        "answers" => Some((Answer::descriptor(), "m_answer_")),
        "tally" => Some((Tally::descriptor(), "tally_")),
        _ => None,
    }
}

fn width(descriptor: &TypeDescriptor) -> usize {
    match &descriptor.kind {
        TypeKind::Bits(bits) | TypeKind::Signed(bits) => *bits,
        TypeKind::Enum(variants) => variants.len().next_power_of_two().ilog2() as usize,
        TypeKind::Composite(fields) => fields.iter().map(|field| width(&field.kind)).sum(),
    }
}

/// The outer names and widths of what a port carries, from its lowest bit up.
fn parts(name: &str, port: &Port) -> Vec<(String, usize)> {
    if let Some((TypeDescriptor { kind: TypeKind::Composite(fields), .. }, start)) = packed(name) {
        return fields
            .iter()
            .map(|field| (format!("{start}{}", field.fieldname), width(&field.kind)))
            .collect();
    }
    let renamed = RENAMED.iter().find_map(|(old, new)| Some(format!("{new}{}", name.strip_prefix(old)?)));
    vec![(renamed.unwrap_or(name.to_owned()), port.width)]
}

pub fn module(name: &str, logic: &Design, lanes: usize) -> String {
    let (mut declarations, mut connections) = (Vec::new(), Vec::new());
    for port in &logic.ports {
        // The lanes' ports become one vector for each field, with lane 0 in its lowest bits.
        let of_lane = port.name.rsplit_once('_').and_then(|(array, lane)| Some((array, lane.parse().ok()?)));
        let mut wires = Vec::new();
        for (part, width) in parts(of_lane.map_or(&port.name, |(array, _)| array), port) {
            let (total, wire) = match of_lane {
                Some((_, lane)) if lanes > 1 => (lanes * width, slice(&part, lane, width)),
                _ => (width, part.clone()),
            };
            if of_lane.is_none_or(|(_, lane)| lane == 0) {
                let direction = if port.is_input { "input" } else { "output" };
                let range = if total == 1 { String::new() } else { format!("[{}:0]", total - 1) };
                declarations.push(format!("    {direction:<6} wire {range:>7} {part}"));
            }
            wires.insert(0, wire);
        }
        let joined = if let [wire] = &wires[..] { wire.clone() } else { format!("{{{}}}", wires.join(", ")) };
        connections.push(format!("        .{}({joined})", port.name));
    }
    let (declarations, connections) = (declarations.join(",\n"), connections.join(",\n"));
    format!(
        "module {name} (\n{declarations}\n);\n    {} unit (\n{connections}\n    );\nendmodule\n",
        logic.name
    )
}

fn slice(vector: &str, lane: usize, width: usize) -> String {
    if width == 1 { format!("{vector}[{lane}]") } else { format!("{vector}[{} +: {width}]", lane * width) }
}
