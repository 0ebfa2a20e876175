//! Control flow in which the lanes go different ways.

use crate::harness::check_function;

#[test]
fn lanes_leave_a_loop_at_different_times() {
    let glsl = "uint test(uint x) {
        uint steps = 0, last = 0;
        for (x += 1; x != 1; steps++) { last = x * 7; x = x % 2 == 0 ? x / 2 : 3 * x + 1; if (x == 5) break; }
        return steps * 1000 + last;
    }";
    check_function(glsl, |x| {
        let (mut x, mut steps, mut last) = (x + 1, 0, 0);
        while x != 1 {
            last = x * 7;
            x = if x % 2 == 0 { x / 2 } else { 3 * x + 1 };
            if x == 5 {
                break;
            }
            steps += 1;
        }
        steps * 1000 + last
    });
}

#[test]
fn nested_loops_continue_break_and_return() {
    let glsl = "uint test(uint x) {
        uint sum = 0;
        for (uint i = 0; i < x; i++) {
            if (i % 3 == 1) continue;
            uint j = 0;
            do { if (j > i) break; sum += i ^ j; if (sum > 500 + x) return sum * 2; } while (++j < 5);
        }
        return sum;
    }";
    check_function(glsl, |x| {
        let mut sum = 0;
        for i in (0..x).filter(|i| i % 3 != 1) {
            for j in 0..5.min(i + 1) {
                sum += i ^ j;
                if sum > 500 + x {
                    return sum * 2;
                }
            }
        }
        sum
    });
}

#[test]
fn a_switch_falls_through() {
    let glsl = "uint test(uint x) {
        uint sum = 0;
        for (uint i = x; i < x + 2; i++) {
            switch (i % 7) {
                case 3: sum += 1;
                case 0: case 5: sum += 10; break;
                case 1: continue;
                default: sum += 100;
                case 2: sum += 1000; break;
                case 6: return sum;
            }
            sum *= 2;
        }
        return sum;
    }";
    check_function(glsl, |x| {
        let reached = (x..x + 2).map(|i| i % 7).take_while(|&case| case != 6).filter(|&case| case != 1);
        reached.fold(0, |sum, case| 2 * (sum + [10, 0, 1000, 11, 1100, 10][case as usize]))
    });
}

#[test]
fn phis_that_swap_see_the_old_values() {
    let glsl = "uint test(uint x) {
        uint a = 1, b = 2;
        for (uint i = 0; i < x; i++) { uint t = a; a = b; b = t; }
        return a * 10 + b;
    }";
    check_function(glsl, |x| if x % 2 == 0 { 12 } else { 21 });
}

#[test]
fn calls_pass_structures_and_pointers() {
    let glsl = "struct Pair { uint low; uvec2 high; };
        uint calls = 5;
        bool bump(inout Pair pair, out uint old) {
            calls++; old = pair.low;
            if (pair.low % 2 == 0) return false;
            pair.high.y += 7;
            return true;
        }
        uint test(uint x) {
            Pair pair = Pair(x, uvec2(1, 2));
            uint old = 0;
            bool both = x % 3 == 0 && bump(pair, old) && bump(pair, old);
            return old * 10000 + calls * 1000 + pair.high.y * 10 + uint(both);
        }";
    check_function(glsl, |x| match x % 6 {
        0 => x * 10000 + 6020,
        3 => x * 10000 + 7161,
        _ => 5020,
    });
}

#[test]
fn a_long_chain_of_branches_keeps_its_locals_in_memory() {
    let steps = (0..300).map(|i| format!("if ((x + {i}) % 5 < 2) sum = sum * 3 / (x + 1) + {i};"));
    let glsl = format!("uint test(uint x) {{ uint sum = 1; {} return sum; }}", steps.collect::<String>());
    check_function(&glsl, |x| {
        (0..300)
            .filter(|i| (x + i) % 5 < 2)
            .fold(1, |sum: u32, i| (sum.wrapping_mul(3) / (x + 1)).wrapping_add(i))
    });
}

#[test]
fn a_subgroup_elects_its_first_running_lane() {
    let glsl = "#extension GL_KHR_shader_subgroup_basic : require
        uint test(uint x) { return x % 7 == 0 ? 9 : uint(subgroupElect()) + 10 * gl_SubgroupID; }";
    check_function(glsl, |x| [9, 1, 0, 0, 11, 10, 10][x as usize % 7]);
}
