noperspective in vec2 pixel_position;

// Jimenez's interleaved gradient noise. It stands still, so a still shot does not flicker, and
// spans just under one code, so black, white and every exact code stay what they are.
vec3 dithered(vec3 signal) {
#ifdef DITHER_STEP
    vec2 center = floor(pixel_position) + 0.5;
    float noise = fract(52.9829189 * fract(dot(center, vec2(0.06711056, 0.00583715))));
    signal += (noise - 0.5) * 0.96 * DITHER_STEP;
#endif
#ifdef TOP_CODE
    // OpenGL may store either neighbouring code, and in 10 bits Mesa is out by up to 0.9 of one.
    signal = round(signal * TOP_CODE) / TOP_CODE;
#endif
    return signal;
}
