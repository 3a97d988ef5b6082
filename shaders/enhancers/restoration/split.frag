// The amplitude a of Smith's (4.4), and the level at which K-means splits the source in two.

uniform sampler2D u_products, u_extent, u_histogram;
out vec4 result;

// C of Krawczyk's (6.2). A flat source has no contrast to lose.
float global_contrast() {
    const float FLAT_VARIANCE = 0.01;
    vec4 sums = vec4(0.0);
    for (int row = 0; row < textureSize(u_products, 0).x; row++) {
        sums += texelFetch(u_products, ivec2(row, 0), 0);
    }
    vec2 moments = sums.xy / max(sums.w, 1e-9) + FLAT_VARIANCE;
    return moments.y / moments.x;
}

float border_level() {
    const int ROUNDS = 12;
    vec3 extent = texelFetch(u_extent, ivec2(0), 0).xyz;
    int bins = textureSize(u_histogram, 0).x;
    float border = extent.z, width = max(extent.y - extent.x, 1e-3) / float(bins);
    for (int i = 0; i < ROUNDS; i++) {
        vec2 sums = vec2(0.0), shares = vec2(1e-9);
        for (int bin = 0; bin < bins; bin++) {
            float offset = extent.x + width * (float(bin) + 0.5) - border;
            float above = clamp(offset / width + 0.5, 0.0, 1.0);
            vec2 parts = texelFetch(u_histogram, ivec2(bin, 0), 0).y * vec2(1.0 - above, above);
            sums += parts * offset;
            shares += parts;
        }
        border += dot(sums / shares, vec2(0.5));
    }
    return border;
}

void main() {
    result = vec4(2.0 * clamp(1.0 - global_contrast(), 0.0, 1.0), border_level(), 0.0, 0.0);
}
