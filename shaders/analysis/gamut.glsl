// Between the working space and the display's own primaries, in which a colour fits if every
// channel lies from 0 to the peak. Needs the context's `gamut` among the snippets.
#include "common/color.glsl"

vec3 to_display(vec3 rgb) {
#ifdef TO_DISPLAY
    return mat3(TO_DISPLAY) * rgb;
#else
    return rgb;
#endif
}

vec3 from_display(vec3 rgb) {
#ifdef FROM_DISPLAY
    return mat3(FROM_DISPLAY) * rgb;
#else
    return rgb;
#endif
}

// Moves a colour that the display cannot mix, at any level, towards the grey of its own luminance.
// It commutes with a gain, so an operator can do it while it waits for one.
vec3 without_negatives(vec3 rgb) {
    float gray = max(luminance(rgb), 1e-20);
    return mix(vec3(gray), rgb, gray / (gray - min(min3(to_display(rgb)), 0.0)));
}
