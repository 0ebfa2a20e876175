//! Vulkan programs as data: one can be played on a driver, and the oracle says what it must give.

mod contents;
mod generator;
mod oracle;
mod player;
mod probe;
mod program;
mod shrink;
mod state;

use frisket_client::Gpu;

pub use self::contents::{Contents, FORMATS, encode_depth, has_depth, has_stencil};
pub use self::generator::{Limits, random_program};
pub use self::oracle::predict;
pub use self::player::{Player, play, set};
pub use self::probe::{probe, stencil_commands};
pub use self::program::{Clear, Draw, Pipeline, Program, Shader, Step, Style};
pub use self::state::{FACE_MASKS, Setting, State, StencilOps};

/// Plays a program, and checks every sample and count against the oracle's.
#[track_caller]
pub fn check(gpu: &Gpu, program: &Program) -> Contents {
    let played = play(gpu, program);
    if !played.differences(&predict(program)).is_empty() {
        let differences = |program: &Program| play(gpu, program).differences(&predict(program));
        let small = shrink::shrink(program.clone(), |program| !differences(program).is_empty());
        let (format, extent, story) = (played.format, played.extent, oracle::explain(&small));
        panic!("{format:?}, {extent:?}, with only the draws that matter:\n{story}{:#?}", differences(&small));
    }
    played
}
