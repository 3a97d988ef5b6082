// For each block of a PQ picture, the maximum and the sum of its pixels' largest channel in cd/m².
#include "common/color.glsl"
#include "common/transfer.glsl"

uniform sampler2D u_source;
out vec2 result;

void main() {
    ivec2 first = ivec2(gl_FragCoord.xy) * BLOCK, end = min(first + BLOCK, textureSize(u_source, 0));
    result = vec2(0.0);
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
            float nits = pq_to_nits(vec3(max3(texelFetch(u_source, ivec2(x, y), 0).rgb))).x;
            result = vec2(max(result.x, nits), result.y + nits);
        }
    }
}
