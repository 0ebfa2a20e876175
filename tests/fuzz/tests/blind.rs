//! The targets without libFuzzer, so that CI keeps them working.

use fastrand::Rng;
use frisket_fuzz::{TARGETS, Target};

fn change_a_byte(input: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut input = input.to_vec();
    *rng.choice(&mut input).unwrap() ^= rng.u8(1..);
    input
}

#[test]
fn each_parser_takes_its_seeds_and_survives_damage_to_them() {
    let mut rng = Rng::with_seed(1);
    for Target { name, accepts, seeds, mutate } in TARGETS {
        let seeds = seeds();
        assert!(seeds.iter().all(|seed| accepts(seed)), "{name} refuses a seed");
        let damaged =
            (0..1000).map(|index| mutate.unwrap_or(change_a_byte)(&seeds[index % seeds.len()], &mut rng));
        let refused = damaged.filter(|input| !accepts(input)).count();
        assert!(refused > 20, "{name} refused only {refused}");
    }
}
