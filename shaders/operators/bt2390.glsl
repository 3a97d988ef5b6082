// Applies the tabulated curve to luminance, so that a brighter thing stays brighter in any colour.
#include "analysis/color_volume.glsl"
#include "common/color.glsl"

uniform sampler2D u_gains;
// The display's peak before exposure.
uniform float u_white_nits;

// 1 / (level + white), with the white raised by `vivid_stops`. From 0 to 1 stops, 1 + s is near
// enough to 2^s. It is multiplied out to one division, since the table's read has to wait for it.
float position_scale(float level, float largest, float white) {
    // Keeps the cube finite. Light beyond it is white in any case.
    const float MAX_NITS = 1e8;
    largest = clamp(largest, white, MAX_NITS);
    float gap = largest - level, square = largest * largest, cube = square * largest;
    float vivid = min(VIVID_SHARE * gap * gap, square) * (VIVID_STOPS * (largest - white) * white);
    return cube / ((level + white) * cube + vivid);
}

vec3 tone_map(vec3 nits, vec2 at) {
    float level = max(luminance(nits), 0.0);
    float scale = position_scale(level, max3(to_display(nits)), u_white_nits);
    float gain = scale * textureLod(u_gains, vec2(level * scale, 0.5), 0.0).r;
    return into_color_volume(gain * nits, gain * level, hue_of(nits, level + 1e-20));
}
