// One axis of a Catmull-Rom resampling, widened by the ratio when it shrinks.
#include "common/catmull_rom.glsl"
#include "common/texel.glsl"

// Unfiltered.
uniform sampler2D u_source;
// Source texels to a pixel, and at least 1.
uniform float u_ratio;

vec4 source_texel(vec2 at) {
#ifdef REPAIR
    ivec2 last = textureSize(u_source, 0) - 1;
    return texel_repaired(u_source, clamp(texel_under(u_source, at), ivec2(0), last));
#else
    return textureLod(u_source, at, 0.0);
#endif
}

// Along the other axis, `at` is the centre of a texel.
vec4 resampled(vec2 at) {
    float extent = float(textureSize(u_source, 0)[AXIS]), texel = 1.0 / extent;
    float center = at[AXIS] * extent;
#if TAPS == 4
    // Not shrinking, so each tap stays in its lobe, and the weights add up to 1.
    float left = floor(center - 0.5) + 0.5, t = center - left;
    vec4 p[4];
    for (int tap = 0; tap < 4; tap++) {
        at[AXIS] = (left + float(tap - 1)) * texel;
        p[tap] = source_texel(at);
    }
    float before = t * (t * (1.0 - 0.5 * t) - 0.5), after = t * t * (0.5 * t - 0.5);
    float right = t * (0.5 + t * (2.0 - 1.5 * t));
    vec4 mean = before * p[0] + (1.0 - before - right - after) * p[1] + right * p[2] + after * p[3];
    vec4 low = min(p[1], p[2]), high = max(p[1], p[2]);
#else
    float first = floor(center - 2.0 * u_ratio + 0.5) + 0.5;
    vec4 sum = vec4(0.0), low = vec4(3e38), high = -low;
    float total = 0.0;
    for (int tap = 0; tap < TAPS; tap++) {
        float position = first + float(tap), offset = abs(position - center) / u_ratio;
        at[AXIS] = position * texel;
        vec4 value = source_texel(at);
        float weight = catmull_rom(vec4(offset)).x;
        sum += weight * value;
        total += weight;
        low = offset < 1.0 ? min(low, value) : low;
        high = offset < 1.0 ? max(high, value) : high;
    }
    vec4 mean = sum / total;
#endif
    // Beside a lamp the negative lobes would dig a black ring, so stay within the central lobe.
    return clamp(mean, low, high);
}
