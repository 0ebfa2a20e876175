//! Buffers, push constants, specialization, indexed variables, atomics and workgroup memory.

use frisket_shader::{Shader, Source, Stage};

use crate::harness::{World, check_function, modules, shaders};

#[test]
fn each_lane_indexes_its_own_variables() {
    let glsl = "const uint primes[4] = uint[](2, 3, 5, 7);
        uint test(uint x) {
            uvec2 table[5];
            for (uint i = 0; i < 5; i++) table[i] = uvec2(i, i * 10);
            if (x % 2 == 1) table[x % 5][x / 2 % 2] = 99;
            return table[x % 5].y + table[1].x * 1000 + primes[x % 4] * 1000000;
        }";
    check_function(glsl, |x| {
        let mut table = [0, 1, 2, 3, 4].map(|i| [i, i * 10]);
        if x % 2 == 1 {
            table[x as usize % 5][x as usize / 2 % 2] = 99;
        }
        table[x as usize % 5][1] + table[1][0] * 1000 + [2, 3, 5, 7][x as usize % 4] * 1_000_000
    });
}

#[test]
fn a_wild_index_stays_inside_its_variable() {
    let glsl = "uint test(uint x) {
        uint guarded[2] = uint[](1, 2), table[3] = uint[](7, 7, 7);
        table[x * 123456789] = 7;
        return table[x * 987654321] + guarded[x % 2];
    }";
    check_function(glsl, |x| 8 + x % 2);
}

#[test]
fn blocks_follow_their_layout() {
    let glsl = "layout(local_size_x = 2) in;
        struct Light { vec3 colour; float power; };
        layout(binding = 0) buffer Results { float results[2][6]; };
        layout(binding = 1, std140) uniform Block {
            float spread[2]; mat2 columns; layout(row_major) mat3x2 rows; Light lights[2];
        } block;
        layout(push_constant) uniform Push { layout(offset = 8) vec2 pushed; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            Light light = block.lights[i];
            mat3x2 rows = block.rows;
            results[i] = float[](block.spread[i], block.columns[i].y, block.rows[2][i], rows[1].y, light.power, pushed[i]);
        }";
    let counting: Vec<u32> = (0..32_u8).map(|word| f32::from(word).to_bits()).collect();
    for shader in shaders(Stage::Compute, glsl) {
        let mut world = World::with_buffers(&[&[0; 12], &counting]);
        world.push_constants = bytemuck::cast_slice(&[0.0_f32, 0.0, 50.0, 60.0]).to_vec();
        shader.dispatch(&world, [0; 3], [1; 3]);
        assert_eq!(world.floats(0), [0.0, 9.0, 18.0, 21.0, 27.0, 50.0, 4.0, 13.0, 22.0, 21.0, 31.0, 60.0]);
    }
}

#[test]
fn outside_a_buffer_loads_give_zero_and_stores_are_dropped() {
    let glsl = "layout(local_size_x = 4) in;
        layout(binding = 0) buffer Results { uint results[]; };
        layout(binding = 1) buffer Short { uint first; uint rest[]; } shorts[2];
        layout(binding = 9) buffer Unbound { uint unbound; };
        void main() {
            uint i = gl_LocalInvocationIndex, which = gl_NumWorkGroups.x;
            unbound = 5;
            results[i] = shorts[which].rest[i] + 100 * shorts[which].rest.length() + atomicAdd(unbound, 1);
            shorts[0].rest[i * 100000] = 77;
        }";
    for shader in shaders(Stage::Compute, glsl) {
        let world = World::with_buffers(&[&[0; 4], &[1, 2], &[3, 4, 5]]);
        shader.dispatch(&world, [0; 3], [1; 3]);
        assert_eq!((world.words(0), world.words(1)), (vec![204, 205, 200, 200], vec![1, 77]));
    }
}

#[test]
fn specialization_sets_values_lengths_and_the_workgroup_size() {
    let glsl = "layout(local_size_x_id = 0) in;
        layout(constant_id = 1) const int count = 1;
        layout(constant_id = 2) const bool doubled = false;
        layout(constant_id = 3) const int unset = 40;
        const ivec2 pair = ivec3(count, unset, 0).yx;
        layout(binding = 0) buffer Results { int results[]; };
        void main() {
            int table[count * 2 + 1];
            results[gl_LocalInvocationIndex] = table.length() + (doubled ? pair.x * 2 : pair.y);
        }";
    for words in modules(Stage::Compute, glsl) {
        let specialization = &[(0, 3), (1, 4), (2, 1)];
        let source = Source { stage: Stage::Compute, words: &words, entry_point: "main", specialization };
        let world = World::with_buffers(&[&[0; 4]]);
        Shader::compile(&source).unwrap().dispatch(&world, [0; 3], [1; 3]);
        assert_eq!(world.words(0), [89, 89, 89, 0]);
    }
}

#[test]
fn atomics_count_every_invocation() {
    let glsl = "layout(local_size_x = 3, local_size_y = 2, local_size_z = 5) in;
        layout(binding = 0) buffer Totals { uint texel, sum, largest, bits, owner, winners; int least; };
        layout(binding = 1, r32ui) uniform uimage2D image;
        void main() {
            uvec3 id = gl_GlobalInvocationID;
            imageAtomicAdd(image, ivec2(0), 2);
            atomicAdd(sum, 1);
            atomicMax(largest, id.x * 10000 + id.y * 100 + id.z);
            atomicOr(bits, 1 << id.y);
            if (atomicCompSwap(owner, 0, 9) == 0) atomicAdd(winners, 1);
            atomicMin(least, -int(id.x));
        }";
    for shader in shaders(Stage::Compute, glsl) {
        let world = World::with_buffers(&[&[0; 7]]);
        shader.dispatch(&world, [1, 1, 0], [10, 3, 2]);
        assert_eq!(world.words(0), [3600, 1800, 320_709, 0b1111_1100, 9, 1, (-32_i32).cast_unsigned()]);
    }
}

#[test]
fn barriers_in_a_loop_order_workgroup_memory() {
    let glsl = "layout(local_size_x = 30) in;
        layout(binding = 0) buffer Data { uint data[]; };
        shared uint sums[30];
        void wait() { memoryBarrierShared(); barrier(); }
        void main() {
            uint i = gl_LocalInvocationIndex;
            sums[i] = data[gl_GlobalInvocationID.x];
            for (uint distance = 1; distance < 30; distance *= 2) {
                wait();
                uint before = i >= distance ? sums[i - distance] : 0;
                wait();
                sums[i] += before;
            }
            data[gl_GlobalInvocationID.x] = sums[i];
        }";
    let expected: Vec<u32> = (0..90).map(|i| (i / 30 * 30..=i).sum()).collect();
    for shader in shaders(Stage::Compute, glsl) {
        let world = World::with_buffers(&[&(0..90).collect::<Vec<_>>()]);
        shader.dispatch(&world, [0; 3], [3, 1, 1]);
        assert_eq!(world.words(0), expected);
    }
}

#[test]
fn a_device_address_reaches_its_buffer_and_no_further() {
    let glsl = "#extension GL_EXT_buffer_reference : require
        layout(buffer_reference) buffer Node;
        layout(buffer_reference, buffer_reference_align = 8) buffer Node { Node next; uint value; };
        layout(binding = 0) buffer Root { Node head; uint sum; };
        void main() {
            Node node = head;
            for (int i = 0; i < 3; i++) { sum += node.value; node.value = i; node = node.next; }
        }";
    for shader in shaders(Stage::Compute, glsl) {
        // Two nodes in buffer 1, and then a pointer to a buffer that does not exist.
        let world = World::with_buffers(&[&[16, 1, 0], &[0, 9, 20, 7, 0, 1, 3]]);
        shader.dispatch(&world, [0; 3], [1; 3]);
        assert_eq!((world.words(0), world.words(1)), (vec![16, 1, 23], vec![0, 9, 1, 7, 0, 1, 0]));
    }
}

#[test]
fn many_lookups_in_a_large_constant_array_share_one_table() {
    let entry = |index: u32| (index * 167 + 13) % 512;
    let entries = Vec::from_iter((0..512).map(|index| entry(index).to_string())).join(",");
    let glsl = format!(
        "const int table[512] = int[]({entries});
        int look_up(int index) {{ return table[index & 511]; }}
        int by_value(const int entries[512], int index) {{ return entries[index & 511]; }}
        int four(int x) {{ return look_up(look_up(look_up(look_up(x)))); }}
        int sixteen(int x) {{ return four(four(four(four(x)))); }}
        int sixty_four(int x) {{ return sixteen(sixteen(sixteen(sixteen(x)))); }}
        uint test(uint x) {{
            int at = int(x);
            {}
            return uint(by_value(table, at));
        }}",
        "at = sixty_four(at) + 1;".repeat(10)
    );
    let round = |at| (0..64).fold(at, |at, _| entry(at % 512)) + 1;
    check_function(&glsl, |x| entry((0..10).fold(x, |at, _| round(at)) % 512));
}

#[test]
fn an_array_that_starts_as_constants_can_still_be_changed() {
    let glsl = "uint global[5] = uint[](1, 2, 3, 4, 5);
        void change(inout uint entries[5], uint at) { entries[at] = 0; }
        uint test(uint x) {
            uint passed[5] = uint[](1, 2, 3, 4, 5), chosen[5] = uint[](1, 2, 3, 4, 5);
            float split[5] = float[](1, 2, 3, 4, 5);
            change(passed, 1);
            if (x > 30) chosen = uint[](6, 6, 6, 6, 6);
            global[2] = 0;
            modf(7.5, split[3]);
            return passed[x % 5] + 10 * chosen[x % 5] + 100 * global[x % 5] + 1000 * uint(split[x % 5]);
        }";
    check_function(glsl, |x| {
        let at = x as usize % 5;
        let chosen = if x > 30 { 6 } else { x % 5 + 1 };
        [1, 0, 3, 4, 5][at] + 10 * chosen + 100 * [1, 2, 0, 4, 5][at] + 1000 * [1, 2, 3, 7, 5][at]
    });
}
