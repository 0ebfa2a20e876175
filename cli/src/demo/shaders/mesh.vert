// Places a mesh on the screen.
#version 450

layout(push_constant) uniform Camera { mat4 world_to_clip; };

layout(location = 0) in vec4 position;
layout(location = 1) in vec4 normal;
layout(location = 2) in vec4 color;

layout(location = 0) out vec4 surface_color;
layout(location = 1) out vec3 surface_normal;
// World position, and distance in front of the eye.
layout(location = 2) out vec4 surface_position;

// Each light is a pass of its own, which finds the same surface again by depth.
invariant gl_Position;

void main() {
    gl_Position = world_to_clip * position;
    surface_color = color;
    surface_normal = normal.xyz;
    surface_position = vec4(position.xyz, gl_Position.w);
}
