// Applies the tabulated curve to luminance, so that a brighter thing stays brighter in any colour.
#include "analysis/color_volume.glsl"
#include "common/color.glsl"

uniform sampler2D u_gains;
// The display's peak before exposure.
uniform float u_white_nits;

vec3 tone_map(vec3 nits, vec2 at) {
    float level = max(luminance(nits), 0.0);
    Hue hue = hue_of(nits, level + 1e-20);
    // From 0 to 1 stops, 1 + s is near enough to 2^s, and far cheaper.
    float dimming = 1.0 + vivid_stops(hue, u_white_nits);
    float scale = 1.0 / (level + dimming * u_white_nits);
    float entry = (level * scale * float(ENTRIES - 1) + 0.5) / float(ENTRIES);
    float gain = scale * textureLod(u_gains, vec2(entry, 0.5), 0.0).r;
    return into_color_volume(gain * nits, gain * level, hue);
}
