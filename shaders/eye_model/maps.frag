// Fills the local-adaptation, acuity and glare maps.
#include "common/color.glsl"
#include "common/eye.glsl"
#include "eye_model/model.glsl"
#include "eye_model/surround.glsl"

uniform sampler2D u_moments, u_wider, u_wider_veil;
uniform float u_cells_per_degree;
in vec2 uv;
// A pixel at l stops has its surround at x·l + y, and departs from it by z times as much again
// as it did. Then the veil's luminance, in the display's range.
layout(location = 0) out vec4 surround_map;
// The veil's colour, which varies so slowly that it needs no filtering; then the sharpness lost.
layout(location = 1) out vec4 veil_map;

void main() {
    vec4 own = texelFetch(u_moments, ivec2(gl_FragCoord.xy), 0);
    vec4 wider = textureLod(u_wider, uv, 0.0);
    vec2 around = mean_and_variance(wider);
    float cell = mean_and_variance(own + 1e-3 * wider).x;

    float even = 0.0, detail = 0.0, boost = 0.0;
#ifdef LOCAL_ADAPTATION
    even = evenness(u_wider, uv, around.y);
    detail = wider.w + even * (cell - around.x);
    // Variation this faint is noise, banding or the blocks of a codec.
    const float NOISE_VARIANCE = 0.004;
    boost = DETAIL_GAIN * around.y / (around.y + NOISE_VARIANCE);
#endif
    vec2 surround = vec2(1.0 - even, even * cell - detail);

    float blur = 0.0;
#ifdef ACUITY
    // What the screen's own dimness hides is taken off. The brightest thing near by decides, so a
    // lit window keeps its edges.
    float lit = max(cell, around.x + 2.0 * sqrt(around.y));
    float at_source = acuity_extent_degrees(max(lit, log2(1e-4)));
    float on_screen = acuity_extent_degrees(log2(0.02 * DISPLAY_PEAK_NITS));
    float variance = 0.5 * max(at_source * at_source - on_screen * on_screen, 0.0)
                   * u_cells_per_degree * u_cells_per_degree;
    // Of the base level and the next scale, each as enlarged to the picture, in cells².
    const float CELL_VARIANCE = 0.25, WIDER_VARIANCE = 1.7;
    blur = min(variance / CELL_VARIANCE, 1.0);
    float further = clamp((variance - CELL_VARIANCE) / (WIDER_VARIANCE - CELL_VARIANCE), 0.0, 1.0);
    vec2 blurred = vec2(0.0, mix(cell, around.x, further));
    // The surround becomes the blurred picture, and the pixel is shown as its surround is: two
    // steps whose shares multiply.
    surround = mix(surround, blurred, sqrt(blur));
    boost = mix(boost, -1.0, sqrt(blur));
#endif

    vec3 veil = SCATTERED_SHARE * GLOBAL_GAIN * textureLod(u_wider_veil, uv, 0.0).rgb;
    // The eye adapts to the veil too, or a large window would wash itself out.
    const float VEIL_ONSET = 0.06;
    float level = luminance(veil);
    surround_map = vec4(surround, boost, level * inversesqrt(1.0 + max3(veil) / VEIL_ONSET));
    veil_map = vec4(veil / max(level, 1e-30), blur);
}
