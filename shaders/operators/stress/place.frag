// The expected place of a pixel at this level, from 0 to 1, between the least and the greatest of
// itself and its samples.
#include "operators/stress/levels.glsl"

uniform sampler2D u_sprays;
uniform int u_samples;
out vec4 result;

vec3 chance_through(ivec2 cell, int level) {
    return level < 0 ? vec3(0.0) : texelFetch(u_sprays, map_origin(max(level, 0)) + cell, 0).rgb;
}

// Less a half, and 0 for envelopes beyond the levels.
float place_between(int own, int low, int high, float narrowest) {
    float place = (float(own) - 0.5 * float(low + high)) / max(float(high - low), narrowest);
    return low < 0 || high >= u_levels ? 0.0 : place;
}

void main() {
    ivec3 place = cell_and_level();
    int own = place.z;
    float narrowest = NARROWEST_STOPS / level_spacing().y;
    // Summed by parts: the chance that all samples lie within [low, high], which is a plain power,
    // times the mixed difference of the place.
    vec3 expected = vec3(0.5);
    for (int low = 0; low <= own; low++) {
        vec3 below = chance_through(place.xy, low - 1);
        float last = 0.0;
        for (int high = u_levels - 1; high >= own; high--) {
            float change = place_between(own, low, high, narrowest)
                         - place_between(own, low - 1, high, narrowest);
            vec3 within = max(chance_through(place.xy, high) - below, 1e-9);
            expected += pow(within, vec3(u_samples)) * (change - last);
            last = change;
        }
    }
    result = vec4(expected, 1.0);
}
