// Part of meter.frag: whether this frame shows another view than the last.

// `moments` holds the variances of the cells' log levels in the two frames, and their covariance.
float correlation(vec3 moments) {
    // So that two flat frames agree.
    const float FLAT_VARIANCE = 0.02;
    moments = vec3(max(moments.xy, 0.0), moments.z) + FLAT_VARIANCE;
    return moments.z * inversesqrt(moments.x * moments.y);
}

bool pattern_changed(float jump_stops) {
    const float STILL_STOPS = 0.2, STILL_SHARE = 0.4;
    ivec2 size = textureSize(u_grid, 0);
    vec2 sums = vec2(0.0);
    // Of a², b² and ab, and the same of the rows' means.
    vec3 products = vec3(0.0), row_products = vec3(0.0);
    float pairs = 0.0, still = 0.0;
    for (int y = 0; y < size.y; y++) {
        vec3 row = vec3(0.0);
        for (int x = 0; x < size.x; x++) {
            vec4 now = texelFetch(u_grid, ivec2(x, y), 0);
            vec4 before = texelFetch(u_previous_grid, ivec2(x, y), 0);
            if (min(now.z, before.z) > MIN_COVERAGE) {
                vec2 levels = vec2(now.x / now.z, before.x / before.z);
                row += vec3(levels, 1.0);
                products += levels.xyx * levels.xyy;
                still += float(abs(levels.x - levels.y) < STILL_STOPS);
            }
        }
        sums += row.xy;
        row_products += row.xyx * row.xyy / max(row.z, 1.0);
        pairs += row.z;
    }
    // With no lit cell in common, one of the two frames is black.
    if (pairs == 0.0) return true;
    // Much of the view stays, as when a lamp comes on or a tunnel's walls go by.
    if (still > STILL_SHARE * pairs) return false;
    // Most views are light above and dark below, so the pattern within the rows must agree as well.
    float agreement = min(correlation((products - sums.xyx * sums.xyy / pairs) / pairs),
                          correlation((products - row_products) / pairs));
    // A fast pan lowers the agreement too, but it does not make the level jump.
    return agreement < mix(0.45, 0.8, smoothstep(0.5, 2.0, jump_stops));
}
