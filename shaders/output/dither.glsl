// The height of one output code, or 0 for no dither.
uniform float u_dither_step;

// Jimenez's interleaved gradient noise. It stands still, so a still shot does not flicker, and
// spans just under one code, so black, white and every exact code stay what they are.
vec3 dithered(vec3 signal) {
    float noise = fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715))));
    return signal + (noise - 0.5) * 0.96 * u_dither_step;
}
