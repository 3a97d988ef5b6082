// Fills in the key.
#include "common/eye.glsl"
#include "eye_model/thesis/key.glsl"

uniform float u_exposure;
// The glare's scale, as a cubic in the pupil's diameter.
uniform vec4 u_glare_scale_fit;

void once_a_pass() {
    float d = pupil_millimeters(meter.adapted_nits);
    key.value = key_value(meter.adapted_nits);
    key.to_relative = u_exposure * key.value / meter.adapted_nits;
    key.glare_scale = dot(u_glare_scale_fit, vec4(1.0, d, d * d, d * d * d));
}
