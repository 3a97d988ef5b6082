// An OpenColorIO view, in an operator's place.
#include "common/texel.glsl"
#include "common/transfer.glsl"
// Defines vec4 ocio_view(vec4).
#include OCIO_VIEW

// From cd/m² to the file's own values, with the viewer's exposure.
uniform float u_gain;

vec3 tone_map(vec3 nits, vec2 at) {
    vec4 signal = ocio_view(vec4(mat3(TO_SCENE) * nits * u_gain, 1.0));
    // The output stage undoes this, so that the display gets the very codes that the view made.
    return mat3(FROM_VIEW) * srgb_to_linear(clamp(finite_or_zero(signal).rgb, 0.0, 1.0));
}
