// Part of meter.frag: how far the log average understates a subject that stands before the dark.

// A cell's log level above `stops`, the variance within it, and its weight.
vec3 cell_at(int index, float stops) {
    int columns = textureSize(u_grid, 0).x;
    vec4 cell = texelFetch(u_grid, ivec2(index % columns, index / columns), 0);
    vec2 means = cell.xy / max(cell.z, 1e-9);
    return vec3(cell.z > 0.0 ? means.x - stops : 0.0, max(means.y - means.x * means.x, 0.0), cell.z);
}

float subject_stops(float stops) {
    const float PLAIN_VARIANCE = 0.15, BACKDROP_WEIGHT = 0.02, SCATTER_STOPS = 3.5;
    // Ordinary rooms and shadows, with a few plain corners, come to less than the first.
    const float ONSET_STOPS = 0.5, FULL_STOPS = 1.4, MOST_STOPS = 2.5;
    int cells = textureSize(u_grid, 0).x * textureSize(u_grid, 0).y;
    // A mean of square roots follows the sizeable bright areas, but not a lamp.
    vec2 roots = vec2(0.0);
    for (int i = 0; i < cells; i++) {
        vec3 cell = cell_at(i, stops);
        roots += cell.z * vec2(exp2(0.5 * cell.x), 1.0);
    }
    // Black past the widest bars counts, or a sun would be sizeable beside a lone planet.
    float bright = 2.0 * log2(roots.x / max(roots.y, 0.3 * float(cells)));
    // What is darker than that, and has nothing in it to look at, is a backdrop.
    vec2 sums = vec2(0.0);
    for (int i = 0; i < cells; i++) {
        vec3 cell = cell_at(i, stops);
        float plain = 1.0 / (1.0 + cell.y * cell.y / (PLAIN_VARIANCE * PLAIN_VARIANCE));
        float backdrop = plain * smoothstep(0.0, 1.0, bright - cell.x) * smoothstep(0.5, 1.5, bright);
        sums += cell.z * mix(1.0, BACKDROP_WEIGHT, backdrop) * vec2(cell.x, 1.0);
    }
    float share = clamp((sums.x / sums.y - ONSET_STOPS) / (FULL_STOPS - ONSET_STOPS), 0.0, 1.0);
    // And light that scatters from the bright areas keeps any eye from adapting far below them.
    return max(share * MOST_STOPS, bright - SCATTER_STOPS);
}
