// The solved picture, in the pixel's own colour.
#include "analysis/fitted.glsl"
#include "operators/mantiuk/solution.glsl"

vec3 tone_map(vec3 nits, vec2 at) {
    return shown_at(nits, fitted_stops(solved_stops(log2(floored_nits(nits)), at)));
}
