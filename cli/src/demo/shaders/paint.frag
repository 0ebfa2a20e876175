// The vertices' colours, unlit.
#version 450

layout(location = 0) in vec4 surface_color;
layout(location = 0) out vec4 color;

void main() {
    color = surface_color;
}
