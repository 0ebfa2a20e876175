//! libFuzzer on the parser that `FRISKET_FUZZ` names. `make fuzz` builds and runs it.

#![no_main]

use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs};

use frisket_fuzz::{TARGETS, Target};
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("FRISKET_FUZZ").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).unwrap_or_else(|| {
        eprintln!("Set FRISKET_FUZZ to one of {:?}", TARGETS.map(|target| target.name));
        std::process::exit(2)
    })
});

fn write_seeds() {
    let Some(corpus) = env::var_os("FRISKET_FUZZ_SEED_INTO") else { return };
    for (index, seed) in (TARGET.seeds)().iter().enumerate() {
        fs::write(Path::new(&corpus).join(format!("seed{index}")), seed).expect("the corpus can be written");
    }
}

fuzz_target!(init: write_seeds(), |input: &[u8]| {
    (TARGET.accepts)(input);
});

fuzz_mutator!(|buffer: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut rng = fastrand::Rng::with_seed(seed.into());
    match TARGET.mutate.filter(|_| rng.u8(..4) > 0).map(|mutate| mutate(&buffer[..size], &mut rng)) {
        Some(input) if input.len() <= max_size => {
            buffer[..input.len()].copy_from_slice(&input);
            input.len()
        }
        _ => fuzzer_mutate(buffer, size, max_size),
    }
});
