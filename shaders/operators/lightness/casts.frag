// One framework's log colour ratios, summed along one row of the base level.
#include "analysis/moments.glsl"
#include "analysis/state.glsl"
#include "common/color.glsl"
#include "operators/lightness/clusters.glsl"

uniform sampler2D u_moments, u_colors;
out vec4 result;

void main() {
    load_centers();
    ivec2 at = ivec2(gl_FragCoord.xy);
    int width = textureSize(u_moments, 0).x;
    result = vec4(0.0);
    for (int x = STRIDE / 2; x < width; x += STRIDE) {
        ivec2 cell = ivec2(x, at.y * STRIDE + STRIDE / 2);
        vec4 moments = texelFetch(u_moments, cell, 0);
        vec3 nits = texelFetch(u_colors, cell, 0).rgb;
        // A deeply coloured surface says little about the light on it.
        vec3 ratios = max(nits / max(luminance(nits), 1e-20), 0.125);
        float level = moments_of(moments).mean - log2(meter.frame_nits);
        result += moments.z * membership(centers[at.x], level) * vec4(log2(ratios), 1.0);
    }
}
