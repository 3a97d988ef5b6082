// Smooths cells along one axis, as far as the gradient around them goes.
//
// Cells are taken in opposite pairs, which leaves a straight ramp as it is. The walk ends at a
// barrier, or once either side is more than a step away, so it spans a few bands of any width.
#include "common/color.glsl"
#include "common/texel.glsl"
#include "source/deband/threshold.glsl"

uniform sampler2D u_cells;
out vec4 result;

// 1 amid bands, 0 in texture and beside a barrier.
float flatness(ivec2 at) {
    const float MAX_IN_BANDS = 0.2, LEAST_IN_TEXTURE = 0.4;
    float busy = 0.0;
    for (int i = 0; i < 9; i++) {
        busy += texel_clamped(u_cells, at + ivec2(i % 3, i / 3) - 1).a / 9.0;
    }
    return 1.0 - smoothstep(MAX_IN_BANDS, LEAST_IN_TEXTURE, busy);
}

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy), along = ivec2(1 - AXIS, AXIS);
    int reach = min(REACH, min(at[AXIS], textureSize(u_cells, 0)[AXIS] - 1 - at[AXIS]));
    vec4 center = texelFetch(u_cells, at, 0);
    // Sums of 1, i² and i⁴, and of the differences times 1 and i², over the cells so far. Adding
    // these up at each step makes a window that tapers, wherever the walk ends.
    vec3 powers = vec3(1.0, 0.0, 0.0), moments = powers;
    mat2x3 differences = mat2x3(0.0), sums = differences;
    float open = 1.0;
    for (int i = 1; i <= reach && open > 0.0; i++) {
        vec4 before = texelFetch(u_cells, at - i * along, 0);
        vec4 after = texelFetch(u_cells, at + i * along, 0);
        vec3 down = before.rgb - center.rgb, up = after.rgb - center.rgb;
        open = min(open, 1.0 - edge(max3(max(abs(down), abs(up)))));
        open = min(open, max(2.0 - max(before.a, after.a), 0.0));
        float square = float(i * i);
        powers += 2.0 * vec3(1.0, square, square * square);
        differences += outerProduct(down + up, vec2(1.0, square));
        moments += open * powers;
        sums += open * differences;
    }
    // The least-squares parabola at the center. A plain mean would flatten the glow round a sun.
    float divisor = max(moments.x * moments.z - moments.y * moments.y, 1e-6);
    result = vec4(center.rgb + sums * vec2(moments.z, -moments.y) / divisor, center.a);
#if AXIS == 1
    result.a = flatness(at);
#endif
}
