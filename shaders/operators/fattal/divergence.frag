// The divergence of what attenuation adds to the gradients.
#include "common/texel.glsl"

// Stops, the factor for their gradients, and in alpha their weight. Bars add nothing.
uniform sampler2D u_field;
out float result;

float added_towards(vec4 centre, ivec2 step) {
    vec4 neighbour = texel_clamped(u_field, ivec2(gl_FragCoord.xy) + step);
    float added = (neighbour.r - centre.r) * (0.5 * (neighbour.g + centre.g) - 1.0);
    return added * min(neighbour.a, centre.a);
}

void main() {
    vec4 centre = texelFetch(u_field, ivec2(gl_FragCoord.xy), 0);
    result = added_towards(centre, ivec2(1, 0)) + added_towards(centre, ivec2(-1, 0))
           + added_towards(centre, ivec2(0, 1)) + added_towards(centre, ivec2(0, -1));
}
