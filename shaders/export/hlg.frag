// From PQ to HLG, both in BT.2020: the same light on ITU-R BT.2100's 1,000 cd/m² display.
#include "common/color.glsl"
#include "common/transfer.glsl"

uniform sampler2D u_source;
out vec4 result;

// Scales all channels alike, which keeps the hue.
vec3 at_most_one(vec3 rgb) {
    return rgb / max(max3(rgb), 1.0);
}

void main() {
    const float A = 0.17883277, B = 0.28466892, C = 0.55991073;
    const vec3 LUMINANCE_WEIGHTS = vec3(0.2627, 0.6780, 0.0593);
    vec3 pq = texelFetch(u_source, ivec2(gl_FragCoord.xy), 0).rgb;
    vec3 shown = at_most_one(pq_to_nits(pq) / 1000.0);
    float level = max(dot(shown, LUMINANCE_WEIGHTS), 1e-12);
    vec3 scene = at_most_one(shown * pow(level, 1.0 / 1.2 - 1.0));
    vec3 upper = A * log(max(12.0 * scene - B, 1e-6)) + C;
    result = vec4(mix(upper, sqrt(3.0 * scene), lessThanEqual(scene, vec3(1.0 / 12.0))), 1.0);
}
