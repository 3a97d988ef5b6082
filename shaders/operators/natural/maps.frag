// Fills the local-adaptation, acuity and glare maps.
#include "common/color.glsl"
#include "common/eye.glsl"
#include "operators/natural/model.glsl"
#include "operators/natural/surround.glsl"

uniform sampler2D u_moments, u_wider, u_wider_veil;
uniform float u_cells_per_degree;
in vec2 uv;
// For a pixel at l stops, its surround is at x·l + y, and it is shown at z·l + w before the
// surround's own adaptation.
layout(location = 0) out vec4 surround_map;
// The veil in the display's range, then how much sharpness is lost.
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
    const float FINEST_SHARE = 0.6;
    float fine_boost = FINEST_SHARE * boost * even;
    vec2 shown = vec2(1.0 + fine_boost, boost * detail - fine_boost * cell);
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
    // Of the survey and the next scale, each as enlarged to the picture, in cells².
    const float CELL_VARIANCE = 0.25, WIDER_VARIANCE = 1.7;
    blur = min(variance / CELL_VARIANCE, 1.0);
    float further = clamp((variance - CELL_VARIANCE) / (WIDER_VARIANCE - CELL_VARIANCE), 0.0, 1.0);
    vec2 blurred = vec2(0.0, mix(cell, around.x, further));
    shown = mix(shown, blurred, blur);
    surround = mix(surround, blurred, blur);
#endif
    surround_map = vec4(surround, shown.x, shown.y + log2(GLOBAL_GAIN));

    vec3 veil = SCATTERED_SHARE * GLOBAL_GAIN * textureLod(u_wider_veil, uv, 0.0).rgb;
    // The eye adapts to the veil too, or a large window would wash itself out.
    const float VEIL_ONSET = 0.06;
    veil_map = vec4(veil * inversesqrt(1.0 + max3(veil) / VEIL_ONSET), blur);
}
