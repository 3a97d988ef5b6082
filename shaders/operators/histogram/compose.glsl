// Each pixel through the curve.
#include "operators/levels/shown.glsl"
#include "operators/levels/table.glsl"

vec3 tone_map(vec3 nits, vec2 at) {
    float level = relative_luminance(nits);
    return eased_into_white(at_luminance(nits, u_gain * level * exp2(table_at(log2(level)).r)));
}
