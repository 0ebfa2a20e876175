//! Chooses the instructions that vector code runs in.

use std::sync::LazyLock;

use fearless_simd::{Avx2, Avx512, Level, Sse2};

/// The instruction sets that vector code is compiled for, each with the proof that this CPU has it.
#[derive(Clone, Copy, Debug)]
pub enum InstructionSet {
    /// 512 bits, with the extensions of Ice Lake and Zen 4.
    Avx512(Avx512),
    /// 256 bits, with FMA.
    Avx2(Avx2),
    /// 128 bits, which every x86-64 CPU has.
    Baseline(Sse2),
}

static CHOSEN: LazyLock<Result<InstructionSet, String>> = LazyLock::new(|| {
    let limit = std::env::var_os(InstructionSet::VARIABLE).unwrap_or_default();
    let passed_over = match limit.to_string_lossy().to_lowercase().as_str() {
        "" | "avx512" => 0,
        "avx2" => 1,
        "baseline" => 2,
        other => {
            return Err(format!("{} is `{other}`: use avx512, avx2 or baseline", InstructionSet::VARIABLE));
        }
    };
    Ok(InstructionSet::widest_first().into_iter().skip(passed_over).flatten().next().unwrap_or(baseline()))
});

fn baseline() -> InstructionSet {
    InstructionSet::Baseline(Level::new().as_sse2().expect("every x86-64 CPU has SSE2"))
}

impl InstructionSet {
    /// The environment variable that names the widest set to use.
    pub const VARIABLE: &str = "FRISKET_SIMD";

    /// The widest that the CPU has and the variable allows, or the baseline if the variable has no meaning.
    #[inline]
    pub fn chosen() -> Self {
        CHOSEN.as_ref().copied().unwrap_or_else(|_| baseline())
    }

    /// Says what is wrong with the variable, if anything is.
    pub fn check_variable() -> Result<(), String> {
        CHOSEN.clone().map(drop)
    }

    /// Each set, or `None` where the CPU lacks it.
    pub fn widest_first() -> [Option<Self>; 3] {
        let level = Level::new();
        [level.as_avx512().map(Self::Avx512), level.as_avx2().map(Self::Avx2), Some(baseline())]
    }
}

/// Compiles `body` for each instruction set, and runs it in the chosen one, or in the one that is given first.
#[macro_export]
macro_rules! vectorised {
    (|$simd:ident| $body:expr) => {
        $crate::vectorised!($crate::InstructionSet::chosen(), |$simd| $body)
    };
    ($set:expr, |$simd:ident| $body:expr) => {
        match $set {
            $crate::InstructionSet::Avx512($simd) => $crate::prelude::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            $crate::InstructionSet::Avx2($simd) => $crate::prelude::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            $crate::InstructionSet::Baseline($simd) => $crate::prelude::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
        }
    };
}
