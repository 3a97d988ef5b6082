// In dim light the eye cannot resolve fine detail: (4.8) and (4.9) of the thesis.
#include "analysis/moments.glsl"
#include "common/eye.glsl"
#include "eye_model/exposure.glsl"
#include "eye_model/tuning.glsl"

uniform float u_cells_per_degree;

struct Blur {
    // How much of the blurred picture is seen in place of the sharp one.
    float share;
    // The blurred picture's level.
    float stops;
};

// For a cell of the base level at `cell_stops`, with the next scale `around` it.
Blur acuity_blur(float cell_stops, Moments around) {
    // The blur of the base level and of the next scale, as enlarged to the picture, in cells².
    const float CELL_VARIANCE = 0.25, WIDER_VARIANCE = 1.7;
    // The brightest thing near by decides, so a lit window keeps its edges.
    float lit_stops = max(cell_stops, around.mean + 2.0 * sqrt(around.variance));
    float at_source = acuity_extent_degrees(max(lit_stops, log2(1e-4)));
    float on_screen = acuity_extent_degrees(log2(SCREEN_SHADOW * u_peak_nits));
    float variance = 0.5 * max(at_source * at_source - on_screen * on_screen, 0.0)
                   * u_cells_per_degree * u_cells_per_degree;
    float further = clamp((variance - CELL_VARIANCE) / (WIDER_VARIANCE - CELL_VARIANCE), 0.0, 1.0);
    return Blur(min(variance / CELL_VARIANCE, 1.0), mix(cell_stops, around.mean, further));
}
