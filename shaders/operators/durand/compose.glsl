// The compressed base, plus the detail as it was.
#include "analysis/fitted.glsl"
#include "operators/durand/base.glsl"

vec3 tone_map(vec3 nits, vec2 at) {
    float stops = log2(floored_nits(nits)), base = base_stops(stops, at);
    return shown_at(nits, fitted_stops(base) + stops - base);
}
