//! Each function against the standard library's, in each instruction set that this CPU has.

use std::sync::atomic::AtomicU32;

use frisket_simd::prelude::*;
use frisket_simd::*;
use half::f16;

/// For each instruction set and each pair of `inputs`, the pair and what `body` makes of it.
macro_rules! results {
    ($inputs:expr, |$x:ident, $y:ident| $body:expr) => {{
        let (inputs, mut results): (Vec<[f32; 2]>, _) = ($inputs.collect(), Vec::new());
        for set in InstructionSet::widest_first().into_iter().flatten() {
            for pairs in inputs.chunks(LANES) {
                let [x, y] = [0, 1]
                    .map(|it| Vector(std::array::from_fn(|lane| pairs[lane % pairs.len()][it].to_bits())));
                let result: Vector = vectorised!(set, |simd| {
                    let ($x, $y) = (x.floats(simd), y.floats(simd));
                    $body.into()
                });
                results.extend(pairs.iter().copied().zip(result.0.map(f32::from_bits)));
            }
        }
        results
    }};
}

fn spread(least: f32, greatest: f32) -> impl Iterator<Item = [f32; 2]> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..20_000).map(move |_| [(); 2].map(|()| least + random.f32() * (greatest - least)))
}

#[track_caller]
fn check(results: Vec<([f32; 2], f32)>, exact: fn(f64, f64) -> f64, [relative, absolute]: [f64; 2]) {
    for ([x, y], got) in results {
        let expected = exact(x.into(), y.into());
        let is_same = got == expected as f32 || (got.is_nan() && expected.is_nan());
        let is_near =
            (f64::from(got) - expected).abs() <= absolute + relative * expected.abs() && expected.is_finite();
        assert!(is_same || is_near, "{got} is not {expected}, for {x} and {y}");
    }
}

#[test]
fn powers_and_logarithms() {
    let ends = || {
        [0.0, -0.0, 1.0, -1.0, 128.0, -149.0, 1e30, f32::INFINITY, f32::NEG_INFINITY, f32::NAN]
            .map(|x| [x; 2])
    };
    check(results!(spread(-126.0, 127.0).chain(ends()), |x, _y| exp2(x)), |x, _| x.exp2(), [2e-7, 0.0]);
    let wide = spread(-120.0, 120.0).map(|pair| pair.map(f32::exp2));
    check(
        results!(wide.chain(spread(0.5, 2.0)).chain(ends()), |x, _y| log2(x)),
        |x, _| x.log2(),
        [3e-7, 0.0],
    );
    let corners = [[0.0, 2.0], [0.0, 0.0], [-2.0, 2.0], [-2.0, 3.0], [-2.0, 0.5], [1.0, 99.0]];
    check(results!(spread(0.0, 8.0).chain(corners), |x, y| pow(x, y)), f64::powf, [1e-5, 0.0]);
}

#[test]
fn angles() {
    let angles = || spread(-7.0, 7.0).chain(spread(-5000.0, 5000.0));
    check(results!(angles(), |x, _y| sin(x)), |x, _| x.sin(), [0.0, 3e-7]);
    check(results!(angles(), |x, _y| cos(x)), |x, _| x.cos(), [0.0, 3e-7]);
    check(results!([[0.0; 2]].into_iter(), |x, _y| cos(x) + sin(x)), |_, _| 1.0, [0.0; 2]);
    let axes = [[0.0, 1.0], [0.0, -1.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 0.0], [f32::INFINITY, 1.0]];
    check(results!(spread(-3.0, 3.0).chain(axes), |y, x| atan2(y, x)), f64::atan2, [4e-7, 0.0]);
}

#[test]
fn half_floats_convert_exactly() {
    let every_half = || (0..=u16::MAX).map(|bits| [f32::from_bits(bits.into()); 2]);
    for ([half, _], got) in results!(every_half(), |x, _y| half_to_float(x.to_bits())) {
        let expected = f16::from_bits(half.to_bits() as u16).to_f32();
        assert!(got.to_bits() == expected.to_bits() || (got.is_nan() && expected.is_nan()));
    }
    let around_ties =
        (0..1 << 20).flat_map(|high| [0, 1, 0xFFF].map(|low| [f32::from_bits(high << 12 | low); 2]));
    for ([value, _], got) in results!(around_ties, |x, _y| float_to_half(x)) {
        let (got, expected) = (f16::from_bits(got.to_bits() as u16), f16::from_f32(value));
        assert!(got.to_bits() == expected.to_bits() || (got.is_nan() && expected.is_nan()), "{value}");
    }
}

#[test]
fn srgb_follows_its_curve_and_keeps_every_code() {
    let light = |x: f64, _| if x <= 0.04045 { x / 12.92 } else { ((x + 0.055) / 1.055).powf(2.4) };
    let coded = |x: f64, _| if x <= 0.003_130_8 { x * 12.92 } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 };
    check(results!(spread(0.0, 1.0), |x, _y| srgb_to_linear(x)), light, [2e-5, 0.0]);
    check(results!(spread(0.0, 1.0), |x, _y| linear_to_srgb(x)), coded, [0.0, 1e-5]);
    check(results!([[0.0; 2], [1.0; 2]].into_iter(), |x, _y| srgb_to_linear(x)), |x, _| x, [0.0; 2]);
    let codes = (0..=u8::MAX).map(|code| [f32::from(code); 2]);
    check(results!(codes, |x, _y| linear_to_srgb(srgb_to_linear(x / 255.0)) * 255.0), |x, _| x, [0.0, 0.01]);
}

#[test]
fn a_gather_reads_zero_outside_its_bytes() {
    let words = [0x0403_0201, 0x0807_0605].map(AtomicU32::new);
    let bytes = SharedBytes::new(&words);
    let offsets =
        || [0, 3, 4, 5, 7, 8, 1 << 31, u32::MAX].map(|offset| [f32::from_bits(offset); 2]).into_iter();
    let words_of = |results: Vec<(_, f32)>| Vec::from_iter(results.iter().map(|(_, word)| word.to_bits()));
    let (whole, short) = (
        words_of(results!(offsets(), |x, _y| bytes.gather(x.to_bits()))),
        words_of(results!(offsets(), |x, _y| bytes.gather_short(x.to_bits()))),
    );
    assert!(
        whole.chunks(8).all(|words| words == [0x0403_0201, 0x0706_0504, 0x0807_0605, 0, 0, 0, 0, 0]),
        "{whole:x?}"
    );
    assert!(short.chunks(8).all(|words| words[2..] == [0x0807_0605, 0x08_0706, 0x08, 0, 0, 0]), "{short:x?}");
}
