// Dolby Vision reshaping, after ETSI GS CCM 001: from the base layer to linear BT.2020 in cd/m².
#include "common/transfer.glsl"

uniform vec3 u_dolby_lowest, u_dolby_highest;
// A row for each component: at each level, the weights of 1, x and x². Unfiltered.
uniform sampler2D u_dolby_polynomials;

float dolby_polynomial(int component, float x) {
    vec3 weights = textureLod(u_dolby_polynomials, vec2(x, (float(component) + 0.5) / 3.0), 0.0).xyz;
    return weights.x + x * (weights.y + x * weights.z);
}

#if DOLBY_MMR_PIECES > 0
// Where each regression piece starts and ends, and its component.
uniform vec3 u_dolby_mmr_spans[DOLBY_MMR_PIECES];
// For each of three powers, the weights of (y, u, v) and of (yu, yv, uv, yuv).
uniform vec4 u_dolby_mmr_weights[6 * DOLBY_MMR_PIECES];

vec3 dolby_regression(vec3 x) {
    vec4 products = vec4(x.xxy * x.yzz, x.x * x.y * x.z);
    vec3 result = vec3(0.0);
    for (int i = 0; i < DOLBY_MMR_PIECES; i++) {
        vec3 single = vec3(0.0);
        vec4 mixed = vec4(0.0);
        for (int power = 2; power >= 0; power--) {
            single = (single + u_dolby_mmr_weights[6 * i + 2 * power].xyz) * x;
            mixed = (mixed + u_dolby_mmr_weights[6 * i + 2 * power + 1]) * products;
        }
        vec3 span = u_dolby_mmr_spans[i];
        vec3 chosen = vec3(equal(span.zzz, vec3(0.0, 1.0, 2.0)));
        vec3 inside = step(span.x, x) - step(span.y, x);
        result += chosen * inside * (dot(single, vec3(1.0)) + dot(mixed, vec4(1.0)));
    }
    return result;
}
#endif

vec3 dolby_vision_to_nits(vec3 signal) {
    vec3 x = clamp(signal * DOLBY_SCALE, u_dolby_lowest, u_dolby_highest);
    vec3 reshaped = vec3(dolby_polynomial(0, x.x), dolby_polynomial(1, x.y),
                         dolby_polynomial(2, x.z));
#if DOLBY_MMR_PIECES > 0
    reshaped += dolby_regression(x);
#endif
    vec3 pq = mat3(DOLBY_TO_PQ) * (clamp(reshaped, 0.0, 1.0) - vec3(DOLBY_OFFSET));
    return mat3(DOLBY_TO_BT2020) * pq_to_nits(clamp(pq, 0.0, 1.0));
}
