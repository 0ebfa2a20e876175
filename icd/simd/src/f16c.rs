//! The CPU's own conversions of half floats. Each gives `None` on the baseline, which has none.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::prelude::*;

#[inline(always)]
pub fn widen<S: Simd>(halves: Words<S>) -> Option<Floats<S>> {
    let (level, words) = (halves.simd.level(), (halves & u32::from(u16::MAX)).to_array());
    level.as_avx2()?;
    // SAFETY: the token shows that the CPU has the instructions. That of AVX2 includes F16C.
    let floats = unsafe {
        if level.as_avx512().is_some() {
            cast(_mm512_cvtph_ps(_mm512_cvtepi32_epi16(cast(words))))
        } else {
            let parts: [[__m128i; 2]; 2] = cast(words);
            cast(each!(it in 2 => _mm256_cvtph_ps(_mm_packus_epi32(parts[it][0], parts[it][1]))))
        }
    };
    Some(Floats::load_array(halves.simd, floats))
}

#[inline(always)]
pub fn narrow<S: Simd>(values: Floats<S>) -> Option<Words<S>> {
    let (level, floats) = (values.simd.level(), values.to_array());
    level.as_avx2()?;
    // SAFETY: as above.
    let words = unsafe {
        if level.as_avx512().is_some() {
            cast(_mm512_cvtepu16_epi32(_mm512_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(cast(floats))))
        } else {
            let parts: [__m256; 2] = cast(floats);
            cast(
                each!(it in 2 => _mm256_cvtepu16_epi32(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(parts[it]))),
            )
        }
    };
    Some(Words::load_array(values.simd, words))
}
