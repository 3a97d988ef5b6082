// Needs `smoothed_range` among the snippets.
#include "common/color.glsl"
#include "operators/levels/range.glsl"

// No brighter than the top of the picture's range, or one glint would decide a statistic; nor
// than `ceiling` times the adapted level.
vec3 held_to_range(vec3 nits, float ceiling) {
    float top_nits = min(relative_range().y, ceiling) * meter.adapted_nits;
    return nits * (top_nits / max(luminance(nits), top_nits));
}
