// Compares this frame's grid with the last one's, at a different shift in each texel.
#include "analysis/match.glsl"
#include "common/texel.glsl"

uniform sampler2D u_grid, u_previous_grid;
out vec4 result;

// `moments` holds the variances of the cells' log levels in the two frames, and their covariance.
float correlation(vec3 moments) {
    // So that two flat frames agree.
    const float FLAT_VARIANCE = 0.02;
    moments = vec3(max(moments.xy, 0.0), moments.z) + FLAT_VARIANCE;
    return moments.z * inversesqrt(moments.x * moments.y);
}

// In a fade nearly all cells change the same way, and by much the same. Movement lacks one.
float fade(vec3 means) {
    float shared_power = means[0] * means[0] / max(means[1], 1e-12);
    return smoothstep(0.6, 0.8, abs(means[2])) * smoothstep(0.15, 0.4, shared_power);
}

void main() {
    const float STILL_STOPS = 0.2, NOISE_STOPS = 0.002;
    ivec2 size = textureSize(u_grid, 0), shift = ivec2(gl_FragCoord.xy) - size / 2;
    ivec2 first = max(-shift, 0), end = size - max(shift, 0);
    vec2 sums = vec2(0.0);
    // Of the cells' changes, their squares and their signs.
    vec3 changes = vec3(0.0);
    // Of a², b² and ab, and the same of the rows' means.
    vec3 products = vec3(0.0), row_products = vec3(0.0);
    float pairs = 0.0, still = 0.0;
    for (int y = first.y; y < end.y; y++) {
        vec3 row = vec3(0.0);
        for (int x = first.x; x < end.x; x++) {
            vec4 now = texel_unfiltered(u_grid, ivec2(x, y));
            vec4 before = texel_unfiltered(u_previous_grid, ivec2(x, y) + shift);
            if (min(now.z, before.z) > MIN_COVERAGE) {
                vec2 levels = vec2(now.x / now.z, before.x / before.z);
                float change = levels.x - levels.y;
                row += vec3(levels, 1.0);
                products += levels.xyx * levels.xyy;
                changes += vec3(change, change * change, change / (abs(change) + NOISE_STOPS));
                still += float(abs(change) < STILL_STOPS);
            }
        }
        sums += row.xy;
        row_products += row.xyx * row.xyy / max(row.z, 1.0);
        pairs += row.z;
    }
    Match match = Match(0.0, 0.0, 0.0, -1.0);
    if (pairs > 0.0) {
        // Most views are light above and dark below, so the pattern within the rows must agree too.
        float agreement = min(correlation((products - sums.xyx * sums.xyy / pairs) / pairs),
                              correlation((products - row_products) / pairs));
        match = Match(agreement, changes[0] / pairs, fade(changes / pairs), still / pairs);
    }
    result = match_texel(match);
}
