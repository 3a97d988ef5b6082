// A guided filter, which stands in for the bilateral one.

// From blurred samples: the mean of x and of y, then the share of a pixel's difference from them
// that is detail. That is 0 at an edge, which belongs to the base layer.
vec3 surround_of(vec4 sums) {
    // Krawczyk keeps edges above 0.25 decades.
    const float EDGE_STOPS = 0.83;
    vec3 means = sums.xyz / max(sums.w, 1e-9);
    float edge = (means.y - means.x * means.x) / (EDGE_STOPS * EDGE_STOPS);
    return vec3(means.xz, 1.0 / (1.0 + edge * edge));
}
