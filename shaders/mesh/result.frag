// For each vertex, what `unsharp.frag` needs: the smoothed L*, the gain (6.1) of Smith's thesis,
// and the light that is white.
#include "mesh/table.glsl"

uniform sampler2D u_points, u_smoothed, u_neighbors_moments;
uniform float u_strength, u_white;
out vec4 result;

void main() {
    // A highlight would otherwise get a black ring.
    const float LIGHTNESS_UNIT = 10.0, MAX_MASKING = 2.0;
    int point = int(texelFetch(u_points, ivec2(gl_FragCoord.xy), 0).x);
    vec2 moments = entry(u_neighbors_moments, point).xy;
    float variance = max(moments.y - moments.x * moments.x, 0.0) / (LIGHTNESS_UNIT * LIGHTNESS_UNIT);
    float gain = u_strength * min(sqrt(1.0 + variance), MAX_MASKING);
    result = vec4(entry(u_smoothed, point).x, gain, u_white, 1.0);
}
