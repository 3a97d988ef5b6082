// Fills in what nearness.glsl names.

// The least and greatest log2 depth.
uniform sampler2D u_depth_range;
FLAT vec2 depth_line;

void once_a_pass() {
    const float SMALLEST_RANGE = 1e-3;
    vec2 range = texelFetch(u_depth_range, ivec2(0), 0).xy;
    depth_line = vec2(1.0, -range.x) / max(range.y - range.x, SMALLEST_RANGE);
}
