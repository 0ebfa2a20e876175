struct Vertex {
    @builtin(position) position: vec4f,
    @location(0) color: vec3f,
}

const TURN = 6.2831853;

fn on_circle(turns: f32) -> vec2f {
    return vec2f(sin(turns * TURN), cos(turns * TURN));
}

// A fan over the outline of a seven-pointed star, which crosses itself.
@vertex
fn mask(@builtin(vertex_index) corner: u32, @builtin(instance_index) edge: u32) -> Vertex {
    let point = 0.95 * on_circle(f32(3 * (edge + corner)) / 7);
    return Vertex(vec4f(select(point, vec2f(0), corner == 2), 0, 1), vec3f(0));
}

// Three large triangles that cut through each other.
@vertex
fn shape(@builtin(vertex_index) corner: u32, @builtin(instance_index) triangle: u32) -> Vertex {
    let point = 2.5 * on_circle(f32(corner + triangle) / 3 + 0.02);
    var color = vec3f(0.15);
    color[triangle] = 1;
    return Vertex(vec4f(point, select(0.9, 0.1, corner == 0), 1), color * select(0.4, 1.0, corner == 0));
}

@fragment
fn paint(vertex: Vertex) -> @location(0) vec4f {
    return vec4f(vertex.color, 1);
}
