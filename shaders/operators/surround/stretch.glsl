// Needs `Surrounds.stretched` among the snippets.

// The low and the high end of the operator's result in stops, then its mean.
uniform sampler2D u_results;

// The results that are shown as black and as white.
vec2 result_ends() {
    // Stretching a narrower range would show little but noise.
    const float MIN_STOPS_FROM_MEAN = 1.5;
    vec3 span = texelFetch(u_results, ivec2(0), 0).xyz;
    return exp2(vec2(min(span.x, span.z - MIN_STOPS_FROM_MEAN),
                     max(span.y, span.z + MIN_STOPS_FROM_MEAN)));
}
