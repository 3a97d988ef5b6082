// How many stops to dim a scene that is meant to be dark: a subject before a plain backdrop, or a
// room lit by its candles. Showing the log average of those as mid grey would wash them out.
#include "analysis/moments.glsl"
#include "analysis/state.glsl"
#include "eye_model/tuning.glsl"

// A wide scale. Its cells overlap, so the result hardly depends on where an edge falls among them.
uniform sampler2D u_moments, u_light;
out vec4 result;

void main() {
    ivec2 size = textureSize(u_moments, 0);
    float subject = 0.0, subject_weight = 1e-9, roots = 1e-9;
    float flames = 0.0, brightest = 0.0, coverage = 0.0;
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            Moments cell = moments_of(texelFetch(u_moments, ivec2(x, y), 0));
            float above = cell.coverage > 1e-6 ? cell.mean - log2(meter.frame_nits) : 0.0;
            float busy = cell.variance / PLAIN_VARIANCE;
            float backdrop = (1.0 - smoothstep(BACKDROP_FROM_STOPS, BACKDROP_TO_STOPS, above))
                           / (1.0 + busy * busy);
            float weight = cell.coverage * mix(1.0, BACKDROP_WEIGHT, backdrop);
            subject += weight * min(above, SUBJECT_TOP_STOPS);
            subject_weight += weight;
            roots += cell.coverage * exp2(0.5 * above);
            flames += texelFetch(u_light, ivec2(x, y), 0).a;
            brightest = max(brightest, above);
            coverage += cell.coverage;
        }
    }
    coverage = max(coverage, LEAST_PICTURE_SHARE * float(size.x * size.y));

    float excess = clamp(subject / subject_weight - SUBJECT_ONSET_STOPS, 0.0, 20.0);
    float for_subject = SUBJECT_LIMIT_STOPS * tanh(excess / SUBJECT_RAMP_STOPS);
    // A mean of square roots follows the sizeable bright areas, but not a lamp.
    float for_scatter = 2.0 * log2(roots / coverage) - SCATTER_STOPS;
    flames /= coverage;
    float for_flames = FLAMES_DIMMING_STOPS * smoothstep(FLAMES_FROM_SHARE, FLAMES_TO_SHARE, flames)
                     * (1.0 - smoothstep(WINDOW_FROM_STOPS, WINDOW_TO_STOPS, brightest))
                     * smoothstep(FALLOFF_FROM_STOPS, FALLOFF_TO_STOPS, meter.spread_stops);
    result = vec4(max(for_subject + for_flames, for_scatter));
}
