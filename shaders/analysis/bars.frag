// Finds black bars: a pair of equal black margins, which end in long, straight edges.
// Black round an object is not that.

uniform sampler2D u_profile;
// Columns, then rows.
uniform ivec2 u_lines;
// A bar may hold marks up to this level, such as subtitles.
uniform float u_mark_nits;
// The bars' depth across and down as shares of the frame, then the share inside that is not black.
out vec4 result;

// The profile of the lines `depth` from either end.
mat2x3 both_ends(int axis, int depth) {
    return mat2x3(texelFetch(u_profile, ivec2(depth, 1 - axis), 0).xyz,
                  texelFetch(u_profile, ivec2(u_lines[axis] - 1 - depth, 1 - axis), 0).xyz);
}

float bar_depth(int axis) {
    // 9:16 in 16:9 leaves 34% on each side.
    const float DEEPEST = 0.36, BLACK_SHARE = 0.15, EDGE_SHARES = 0.6, MOST_MARKED = 0.3;
    const int RINGING_LINES = 12;
    float lines = float(u_lines[axis]), found = 0.0, marked = 0.0;
    int last_black = -RINGING_LINES;
    for (int depth = 1; depth < int(DEEPEST * lines); depth++) {
        // The edge would run somewhere through the line between these two.
        mat2x3 outside = both_ends(axis, depth - 1), inside = both_ends(axis, depth + 1);
        vec3 outer = max(outside[0], outside[1]);
        if (outer.z > u_mark_nits) break;
        marked += outer.y;
        last_black = outer.x < BLACK_SHARE ? depth : last_black;
        bool black = outer.y < BLACK_SHARE && depth - last_black < RINGING_LINES
                  && marked < MOST_MARKED * float(depth);
        if (black && inside[0].x + inside[1].x > EDGE_SHARES) found = float(depth);
    }
    return found / lines;
}

void main() {
    vec2 bars = vec2(bar_depth(0), bar_depth(1)), inside = 1.0 - 2.0 * bars;
    float lit = 0.0;
    for (int row = 0; row < u_lines.y; row++) {
        lit += texelFetch(u_profile, ivec2(row, 0), 0).x;
    }
    result = vec4(bars, min(lit / (float(u_lines.y) * inside.x * inside.y), 1.0), 0.0);
}
