// Up to four Gaussians at once, one a channel, along one axis.
#include "common/texel.glsl"

// Entry i holds each channel's weight for the texels i away.
uniform vec4 u_weights[RADIUS + 1];

vec4 blur_tap(sampler2D source, ivec2 at) {
#ifdef FROM_ONE_CHANNEL
    return texel_clamped(source, at).rrrr;
#else
    return texel_clamped(source, at);
#endif
}

// `middle` is the texel at `at`.
vec4 blurred(sampler2D source, ivec2 at, ivec2 axis, vec4 middle) {
    vec4 sum = u_weights[0] * middle;
    for (int i = 1; i <= RADIUS; i++) {
        sum += u_weights[i] * (blur_tap(source, at - i * axis) + blur_tap(source, at + i * axis));
    }
    return sum;
}
