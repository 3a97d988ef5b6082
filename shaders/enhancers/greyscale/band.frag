// Adds one band of (5.5) in Smith's thesis. Writes the sum so far, or at the finest level the picture.
#include "common/cie.glsl"
#include "common/halve.glsl"

uniform sampler2D u_signal, u_wider_signal, u_wider_sum;
uniform float u_weight, u_exponent;
in vec2 uv;
out vec4 result;

void main() {
    vec4 own = texelFetch(u_signal, ivec2(gl_FragCoord.xy), 0), band = own - halved(u_wider_signal, uv);
    // (5.6), less 1 so that a contrast that grey already shows is not sharpened. The small floor
    // keeps the gain finite where the greys are equal.
    float gain = pow(max(length(band.xyz) / (abs(band.w) + 0.02), 1.0), u_exponent) - 1.0;
    float sum = u_weight * gain * band.w;
#ifndef WIDEST
    sum += halved(u_wider_sum, uv).x;
#endif
#ifdef FINEST
    // Black, as of a letterbox, stays black.
    sum *= min(own.w, 1.0);
    result = vec4(vec3(lightness_to_luminance(clamp(own.w + sum, 0.0, 100.0))), 1.0);
#else
    result = vec4(sum);
#endif
}
