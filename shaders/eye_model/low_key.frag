// How many stops the eye stays above the log average of a scene that is meant to be dark, such as a
// still life or a field of stars. Showing that average as mid grey would wash the scene out.
#include "analysis/moments.glsl"
#include "analysis/state.glsl"
#include "common/color.glsl"
#include "eye_model/tuning.glsl"

// A wide scale. Its cells overlap, so the result hardly depends on where an edge falls among them.
uniform sampler2D u_moments;
out vec4 result;

void main() {
    ivec2 size = textureSize(u_moments, 0);
    float average = log2(meter.frame_nits), roots = 1e-9, brightest_nits = 1e-20, coverage = 0.0;
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            vec4 sums = texelFetch(u_moments, ivec2(x, y), 0);
            Moments cell = moments_of(sums);
            roots += cell.coverage > 1e-6 ? cell.coverage * exp2(0.5 * (cell.mean - average)) : 0.0;
            brightest_nits = max(brightest_nits, sums.w);
            coverage += cell.coverage;
        }
    }
    coverage = max(coverage, LEAST_PICTURE_SHARE * float(size.x * size.y));
    // A mean of square roots follows the sizeable bright areas, but not a lamp.
    float stops = max(2.0 * log2(roots / coverage) - SCATTER_STOPS, 0.0);
#ifdef UNKNOWN_SCALE
    float mid_gray = log2(MID_GRAY * REFERENCE_WHITE_NITS);
    float lowest = min(mid_gray - ADAPTATION_REACH_STOPS, log2(brightest_nits) - BRIGHTEST_STOPS);
    float limit = min(average - (mid_gray - SMALL_UNIT_STOPS), MAX_SHORTFALL_STOPS);
    stops = max(stops, min(lowest - average, limit));
#endif
    result = vec4(stops);
}
