// Equation (4.47) of Skjerven's thesis.
#include "operators/levels/shown.glsl"
#include "operators/surround/stretch.glsl"
#include "operators/surround/surround.glsl"

uniform sampler2D u_narrow, u_middle, u_wide;
// k times the weight of each.
uniform vec3 u_powers;

vec3 unstretched(vec3 nits, vec2 at) {
    mat3 surrounds = mat3(surround_stops(u_narrow, at), surround_stops(u_middle, at),
                          surround_stops(u_wide, at));
    return max(nits, 0.0) * exp2(-(surrounds * u_powers));
}

vec3 tone_map(vec3 nits, vec2 at) {
    return unstretched(nits, at) * (presence(nits) * u_gain / result_ends().y);
}
