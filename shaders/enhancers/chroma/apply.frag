// (4.6) of Smith's thesis: scales u* and v* by the contrast that was lost, and leaves L* alone.
#include "common/cie.glsl"
#include "common/color.glsl"
#include "common/halve.glsl"

uniform sampler2D u_shown, u_signal, u_signal_blurred, u_base, u_base_blurred;
uniform float u_strength;
in vec2 uv;
out vec4 result;

// (4.9) and (4.10). The sign turns over within one unit of chroma, or noise would make it flicker.
float contrast_signal(vec4 band) {
    return band.z * inversesqrt(band.z * band.z + 1.0) * abs(band.x - band.y);
}

void main() {
    const float MOST_CHANGE = 0.5;
    ivec2 at = ivec2(gl_FragCoord.xy);
    float signal = contrast_signal(texelFetch(u_signal, at, 0) - halved(u_signal_blurred, uv))
                 + contrast_signal(textureLod(u_base, uv, 0.0) - halved(u_base_blurred, uv));
    vec3 rgb = texelFetch(u_shown, at, 0).rgb;
    float level = clamp(luminance(rgb), 0.0, 1.0);
    vec2 offset = chromaticity_offset(into_gamut(rgb, level));
    // Half as much again keeps v' above 0 even for the bluest blue.
    offset *= 1.0 + clamp(u_strength * signal, -MOST_CHANGE, MOST_CHANGE);
    result = vec4(into_gamut(from_chromaticity_offset(offset, level), level), 1.0);
}
