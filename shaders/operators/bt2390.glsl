// Applies the tabulated curve to the largest channel, which keeps hue and saturation.
#include "analysis/gamut.glsl"
#include "common/color.glsl"

uniform sampler2D u_gains;
// The display's peak before exposure.
uniform float u_white_nits;

vec3 tone_map(vec3 nits, vec2 at) {
    float largest = max(max3(to_display(nits)), 0.0), scale = 1.0 / (largest + u_white_nits);
    float entry = (largest * scale * float(ENTRIES - 1) + 0.5) / float(ENTRIES);
    return without_negatives(nits) * scale * textureLod(u_gains, vec2(entry, 0.5), 0.0).r;
}
