// The divergence of what attenuation adds to the gradients.
#include "common/texel.glsl"

// Stops, the factor for their gradients, and in alpha their weight. Bars add nothing.
uniform sampler2D u_field;
out float result;

float added_towards(vec4 center, ivec2 step) {
    vec4 neighbor = texel_clamped(u_field, ivec2(gl_FragCoord.xy) + step);
    float added = (neighbor.r - center.r) * (0.5 * (neighbor.g + center.g) - 1.0);
    return added * min(neighbor.a, center.a);
}

void main() {
    vec4 center = texelFetch(u_field, ivec2(gl_FragCoord.xy), 0);
    result = added_towards(center, ivec2(1, 0)) + added_towards(center, ivec2(-1, 0))
           + added_towards(center, ivec2(0, 1)) + added_towards(center, ivec2(0, -1));
}
