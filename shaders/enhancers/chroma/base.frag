// The base layers: a bilateral filter, guided by the source's log luminance.
#include "common/texel.glsl"

// Unfiltered.
uniform sampler2D u_signal;
out vec4 result;

void main() {
    const int RADIUS = 4;
    const float SPACE_SIGMA = 2.0, RANGE_SIGMA = 0.4;
    ivec2 at = ivec2(gl_FragCoord.xy);
    float own = texel_unfiltered(u_signal, at).x;
    vec4 sum = vec4(0.0);
    for (int y = -RADIUS; y <= RADIUS; y++) {
        for (int x = -RADIUS; x <= RADIUS; x++) {
            vec3 other = texel_unfiltered(u_signal, at + ivec2(x, y)).xyz;
            vec3 apart = vec3(vec2(x, y) / SPACE_SIGMA, (other.x - own) / RANGE_SIGMA);
            sum += exp(-0.5 * dot(apart, apart)) * vec4(other, 1.0);
        }
    }
    result = sum / sum.w;
}
