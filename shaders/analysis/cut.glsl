// Part of meter.frag: whether this frame shows another view than the last.

// `means` holds the means of a, b, a² and b², for the cells' log levels a and b.
bool unrelated(vec4 means, float mean_product, float least_correlation) {
    const float FLAT_VARIANCE = 0.1;
    vec2 variances = max(means.zw - means.xy * means.xy, 0.0) + FLAT_VARIANCE;
    float covariance = mean_product - means.x * means.y + FLAT_VARIANCE;
    return covariance < least_correlation * sqrt(variances.x * variances.y);
}

// Most views are light above and dark below, so the pattern within the rows must agree as well.
// A fast pan lowers the agreement too, but it does not make the level jump.
bool pattern_changed(float jump_stops) {
    float least_correlation = mix(0.45, 0.8, smoothstep(0.5, 2.0, jump_stops));
    ivec2 size = textureSize(u_grid, 0);
    vec2 sums = vec2(0.0);
    // Of a², b² and ab, and the same of the rows' means.
    vec3 products = vec3(0.0), row_products = vec3(0.0);
    float pairs = 0.0;
    for (int y = 0; y < size.y; y++) {
        vec3 row = vec3(0.0);
        for (int x = 0; x < size.x; x++) {
            vec4 now = texelFetch(u_grid, ivec2(x, y), 0);
            vec4 before = texelFetch(u_previous_grid, ivec2(x, y), 0);
            if (min(now.z, before.z) > MIN_COVERAGE) {
                vec2 levels = vec2(now.x / now.z, before.x / before.z);
                row += vec3(levels, 1.0);
                products += levels.xyx * levels.xyy;
            }
        }
        sums += row.xy;
        row_products += row.xyx * row.xyy / max(row.z, 1.0);
        pairs += row.z;
    }
    // With no lit cell in common, one of the two frames is black.
    if (pairs == 0.0) return true;
    vec3 whole = products / pairs, in_rows = (products - row_products) / pairs;
    return unrelated(vec4(sums / pairs, whole.xy), whole.z, least_correlation)
        || unrelated(vec4(0.0, 0.0, in_rows.xy), in_rows.z, least_correlation);
}
