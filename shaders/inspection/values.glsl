// A file's own numbers on a fixed scale, in the place of an operator.
#include "common/transfer.glsl"
#include "source/light.glsl"

uniform mat3 u_to_values;
uniform float u_value_gain, u_value_offset;

vec3 tone_map(vec3 nits, vec2 at) {
#ifdef VALUES_OF_ALPHA
    vec3 values = vec3(source_alpha(at));
#else
    vec3 values = u_to_values * nits;
#endif
    values = values * u_value_gain + u_value_offset;
#ifdef VALUES_AS_CODES
    // Equal steps of data become equal steps of code, so the middle of the range is mid grey.
    values = srgb_to_linear(clamp(values, 0.0, 1.0));
#endif
    return values;
}
