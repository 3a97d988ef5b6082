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

// The luminance of each of the display's primaries.
vec3 display_luminance_weights() {
    return vec3(luminance(from_display(vec3(1.0, 0.0, 0.0))),
                luminance(from_display(vec3(0.0, 1.0, 0.0))),
                luminance(from_display(vec3(0.0, 0.0, 1.0))));
}
