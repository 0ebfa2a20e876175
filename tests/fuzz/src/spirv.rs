//! The step from SPIR-V to the shader compiler's IR. An input is a module.

use fastrand::Rng;
use frisket_shader::{Error, Shader, Source, Stage};

use crate::Target;

pub const TARGET: Target = Target { name: "spirv", accepts, seeds, mutate: Some(mutate) };

const HEADER_WORDS: usize = 5;

fn words(input: &[u8]) -> Vec<u32> {
    input.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect()
}

fn accepts(input: &[u8]) -> bool {
    let words = &words(input);
    for stage in [Stage::Compute, Stage::Fragment, Stage::Geometry, Stage::Vertex] {
        let source = Source { stage, words, entry_point: "main", specialization: &[(0, 3)] };
        match source.reflect() {
            Err(Error::NoEntryPoint(_)) => continue,
            Err(_) => return false,
            Ok(_) => (),
        }
        // The optimiser and the allocator must take whatever the IR holds.
        return Shader::compile(&source).is_ok();
    }
    false
}

/// `make fuzz` adds the modules of the shader compiler's tests.
fn seeds() -> Vec<Vec<u8>> {
    vec![
        include_bytes!("../../../cli/src/demo/shaders/mesh.vert.spv").into(),
        include_bytes!("../../../cli/src/demo/shaders/lit.frag.spv").into(),
    ]
}

/// Changes, copies, moves or drops an instruction, and keeps the lengths right.
fn mutate(input: &[u8], rng: &mut Rng) -> Vec<u8> {
    let words = words(input);
    let (header, mut rest) = words.split_at(HEADER_WORDS.min(words.len()));
    let mut instructions = Vec::new();
    while let Some(first) = rest.first() {
        let instruction;
        (instruction, rest) = rest.split_at((*first as usize >> u16::BITS).clamp(1, rest.len()));
        instructions.push(instruction.to_vec());
    }
    let Some(other) = rng.choice(&instructions).cloned() else { return input.to_vec() };
    let (at, place) = (rng.usize(..instructions.len()), rng.usize(..instructions.len()));
    let instruction = &mut instructions[at];
    let operand = rng.usize(..instruction.len());
    let corner = rng.choice([0, 1, 2, 3, 4, 5, 32, 1 << 16, 1 << 30, 1 << 31, u32::MAX]).unwrap_or(0);
    match rng.u8(..12) {
        0..3 => instruction[operand] = other[rng.usize(..other.len())],
        3..5 => instruction[operand] = instruction[operand].wrapping_add_signed(rng.i32(-8..=8)),
        5 => instruction[operand] = corner,
        6 => instruction[0] = other[0],
        7 => instruction.truncate(operand + 1),
        8 => instruction.push(other[other.len() - 1]),
        9 => instructions.insert(at, other),
        10 => instructions.swap(at, place),
        _ => drop(instructions.remove(at)),
    }
    for instruction in &mut instructions {
        instruction[0] = (instruction.len() as u32) << u16::BITS | instruction[0] & 0xFFFF;
    }
    header.iter().chain(instructions.iter().flatten()).flat_map(|word| word.to_le_bytes()).collect()
}
