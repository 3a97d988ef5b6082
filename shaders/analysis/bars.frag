// Finds black bars: a pair of equal black margins, which end in long, straight edges.
// Black round an object is not that.

uniform sampler2D u_profile;
// Columns, then rows.
uniform ivec2 u_lines;
// A bar may hold marks up to this level, such as subtitles.
uniform float u_mark_nits;
// The bars' depth across and down as shares of the frame, then how sure each is.
out vec4 result;

// The profile of the lines `depth` from either end.
mat2x3 both_ends(int axis, int depth) {
    return mat2x3(texelFetch(u_profile, ivec2(depth, 1 - axis), 0).xyz,
                  texelFetch(u_profile, ivec2(u_lines[axis] - 1 - depth, 1 - axis), 0).xyz);
}

// The depth, and a certainty that fades as the edges grow short, so that bars do not pop.
vec2 bar(int axis) {
    // 2.39:1 inside 9:16 leaves 38% on each side.
    const float DEEPEST = 0.39, BLACK_SHARE = 0.15, MAX_MARKED = 0.3;
    const float LEAST_EDGES = 0.3, SURE_EDGES = 0.7;
    const int RINGING_LINES = 12;
    float lines = float(u_lines[axis]), marked = 0.0;
    vec2 found = vec2(0.0);
    int last_black = -RINGING_LINES;
    for (int depth = 1; depth < int(DEEPEST * lines); depth++) {
        // The edge would run somewhere through the line between these two.
        mat2x3 outside = both_ends(axis, depth - 1), inside = both_ends(axis, depth + 1);
        vec3 outer = max(outside[0], outside[1]);
        if (outer.z > u_mark_nits) break;
        marked += outer.y;
        last_black = outer.x < BLACK_SHARE ? depth : last_black;
        bool black = outer.y < BLACK_SHARE && depth - last_black < RINGING_LINES
                  && marked < MAX_MARKED * float(depth);
        float edges = inside[0].x + inside[1].x;
        if (black && edges > LEAST_EDGES) found = vec2(depth, edges);
    }
    // Squared, since a little light on black shows a lot.
    float doubt = 1.0 - smoothstep(LEAST_EDGES, SURE_EDGES, found.y);
    return vec2(found.x / lines, 1.0 - doubt * doubt);
}

void main() {
    result = vec4(bar(0), bar(1)).xzyw;
}
