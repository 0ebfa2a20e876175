//! What reaches the unit, and draws that are too large for one scene or one batch.

use std::sync::Arc;

use ash::vk;

use super::bench::{Bench, WHITE, shaders};
use super::{RGBA8, RGBA32F};
use crate::Query;

fn count_of(query: &Query) -> u32 {
    let mut count = 0;
    query.report(vk::QueryResultFlags::PARTIAL, |_, bytes| count = bytemuck::pod_read_unaligned(bytes));
    count
}

#[test]
fn only_what_is_tested_reaches_the_unit() {
    let mut bench = Bench::new(300, RGBA8, "color = vec4(1);");
    bench.draw(&bench.cover([0.0; 2], WHITE));
    let untested = bench.render();
    assert_eq!([untested.register_writes, untested.test_cycles, untested.tile_cycles], [0; 3]);
    assert_eq!((bench.colors(), bench.stencils()), (vec![WHITE; 90_000], vec![0; 90_000]));

    bench.count_in_stencil();
    bench.draw(&[(200.0, 200.0), (200.0, 204.0), (204.0, 200.0)].map(|(x, y)| bench.at(x, y, 0.0, WHITE)));
    let report = bench.render();
    assert_eq!(report.samples_tested, u64::from(bench.stencils().iter().sum::<u32>()));
    assert!(report.samples_tested >= 6 && report.bytes_to_unit + report.bytes_from_unit < 1000, "{report:?}");
}

#[test]
fn a_draw_that_fills_several_scenes_loses_nothing() {
    let instances = 250_001;
    let mut bench = Bench::new(2, RGBA32F, "color = flat_in;");
    bench.count_in_stencil();
    let one = vk::BlendFactor::ONE;
    bench.state.blend[0] =
        bench.state.blend[0].blend_enable(true).src_color_blend_factor(one).dst_color_blend_factor(one);
    let query = Arc::new(Query::default());
    let draw = bench.draw(&[(0.0, 0.0), (0.0, 1.5), (1.5, 0.0)].map(|(x, y)| bench.at(x, y, 0.0, WHITE)));
    (draw.instances, draw.query) = (0..instances, Some(query.clone()));
    bench.render();
    assert_eq!(bench.stencils(), [instances % 256, 0, 0, 0]);
    assert_eq!((bench.colors()[0][0], count_of(&query)), (instances as f32, instances));
}

#[test]
fn each_query_counts_its_own_draws() {
    let mut bench = Bench::new(130, RGBA8, "color = vec4(1);");
    let queries = [(); 2].map(|()| Arc::new(Query::default()));
    bench.draw(&bench.cover([0.0; 2], WHITE)).query = Some(queries[0].clone());
    bench.count_in_stencil();
    bench.draw(&bench.cover([0.0; 2], WHITE));
    bench.shaders = shaders("if (gl_FragCoord.x > 10) discard;");
    bench.draw(&bench.cover([0.0; 2], WHITE)).query = Some(queries[1].clone());
    bench.draw(&bench.cover([0.0; 2], WHITE)).query = Some(queries[0].clone());
    bench.render();
    assert_eq!(queries.map(|query| count_of(&query)), [130 * 130 + 1300, 1300]);
}
