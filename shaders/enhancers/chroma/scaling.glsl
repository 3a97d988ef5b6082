// Scaling u* and v* with L* kept, under the guards of section 4.3.1 in Smith's thesis.
#include "analysis/color_volume.glsl"
#include "common/cie.glsl"
#include "common/color.glsl"
#include "enhancers/picture.glsl"

// The luminance at which the brightest 1% of the picture begins.
FLAT float white_level;

// The colour of `rgb` with its chroma raised by `added`, then multiplied by `scale`. What clipping
// took from it is first given back, as far as `repair` says.
vec3 with_chroma(vec3 rgb, vec2 at, float added, float scale, float repair) {
    const vec2 CLIPPED = vec2(COLOR_CEILING, 1.0), CHANGED_UV = vec2(0.02, 0.05);
    const vec2 RELIABLE_CHROMA = vec2(1.0, 4.0), NEAR_WHITE = vec2(0.85, 1.0);
    float level = clamp(luminance(rgb), 0.0, 1.0);
    rgb = into_gamut(rgb, level);
    vec2 own = chromaticity_offset(rgb), source = textureLod(u_source_color, at, 0.0).xy;
    repair *= smoothstep(CLIPPED.x, CLIPPED.y, max3(rgb))
            * smoothstep(CHANGED_UV.x, CHANGED_UV.y, distance(own, source));
    vec2 offset = mix(own, source, repair);
    // The hue of a near-grey is mostly noise.
    float chroma = 13.0 * luminance_to_lightness(level) * length(offset);
    float reliable = smoothstep(RELIABLE_CHROMA.x, RELIABLE_CHROMA.y, chroma);
    offset *= mix(1.0, (1.0 + added / max(chroma, 1e-3)) * scale, reliable);
    // v' must stay above 0, far past the bluest blue.
    offset /= max(-offset.y / 0.45, 1.0);
    offset = mix(offset, own, smoothstep(NEAR_WHITE.x, NEAR_WHITE.y, level / white_level));
    // No channel rises into clipping that was not there already.
    float top = max(max3(rgb), COLOR_CEILING);
    return top * into_gamut(from_chromaticity_offset(offset, level) / top, level / top);
}
