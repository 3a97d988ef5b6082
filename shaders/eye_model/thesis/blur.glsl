// Up to four Gaussians at once, one a channel, along one axis.
#include "common/texel.glsl"

// Each channel's weight for the middle texel, then for those one away, and so on.
const float WEIGHTS[4 * RADIUS + 4] = float[](KERNELS);

vec4 weights(int i) {
    return vec4(WEIGHTS[4 * i], WEIGHTS[4 * i + 1], WEIGHTS[4 * i + 2], WEIGHTS[4 * i + 3]);
}

vec4 blur_tap(sampler2D source, ivec2 at) {
#ifdef FROM_ONE_CHANNEL
    return texel_clamped(source, at).rrrr;
#else
    return texel_clamped(source, at);
#endif
}

// `middle` is the texel at `at`.
vec4 blurred(sampler2D source, ivec2 at, ivec2 axis, vec4 middle) {
    vec4 sum = weights(0) * middle;
    for (int i = 1; i <= RADIUS; i++) {
        sum += weights(i) * (blur_tap(source, at - i * axis) + blur_tap(source, at + i * axis));
    }
    return sum;
}
