// One band of (5.5) in Smith's thesis.

uniform sampler2D u_wider_signal, u_wider_sum;
uniform float u_weight, u_exponent;

// The lightness that it adds, for a difference of two signals.
float added_lightness(vec4 band) {
    // (5.6), less 1 so that a contrast that grey already shows is not sharpened. The small floor
    // keeps the gain finite where the greys are equal.
    float gain = pow(max(length(band.xyz) / (abs(band.w) + 0.02), 1.0), u_exponent) - 1.0;
    return u_weight * gain * band.w;
}
