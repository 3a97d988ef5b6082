// What countershading compares, in stops: the reference, then the picture, then a weight that is
// 0 on black. The first two are multiplied by it, so that bars and holes make no edges.
#include "common/color.glsl"

uniform sampler2D u_shown;

vec4 weighted_signal(float reference_stops, bool has_reference) {
    const float DARKEST = 1e-5;
    float shown = luminance(texelFetch(u_shown, ivec2(gl_FragCoord.xy), 0).rgb);
    float weight = has_reference ? clamp(shown / DARKEST - 1.0, 0.0, 1.0) : 0.0;
    return weight * vec4(reference_stops, log2(clamp(shown, DARKEST, 1.0)), 1.0, 0.0);
}
