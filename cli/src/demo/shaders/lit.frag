// A matt surface under the sky and one lamp, seen through haze.
#version 450

layout(push_constant) uniform Lighting {
    layout(offset = 64) vec3 lamp_position;
    float lamp_reach;
    vec4 lamp_color;
    vec4 sky_color;
    vec3 haze_color;
    float haze_distance;
};

layout(location = 0) in vec4 surface_color;
layout(location = 1) in vec3 surface_normal;
layout(location = 2) in vec4 surface_position;
layout(location = 0) out vec4 color;

void main() {
    vec3 to_lamp = lamp_position - surface_position.xyz;
    float lamp_distance = length(to_lamp);
    float facing = max(dot(surface_normal, to_lamp) / lamp_distance, 0.0);
    float fade = max(1.0 - lamp_distance / lamp_reach, 0.0);
    vec3 light = lamp_color.rgb * (facing * fade * fade) + sky_color.rgb * (0.7 + 0.3 * surface_normal.y);

    // With this tone curve, "screen" blending of two passes equals the sum of their light.
    vec3 exposed = 1.0 - exp(-light * surface_color.rgb);
    float haze = surface_position.w / haze_distance;
    haze *= haze;
    color = vec4(mix(haze_color, exposed, exp(-haze * haze)), 1.0);
}
