// The solved picture, in the pixel's own colour.
#include "analysis/fitted.glsl"
#include "common/texel.glsl"

uniform sampler2D u_solution;

vec3 tone_map(vec3 nits, vec2 at) {
    return shown_at(nits, fitted_stops(texel_at(u_solution, at).r));
}
