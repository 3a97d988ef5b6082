// The responses, stretched from black to white, are the display's signal rather than its light.
#include "common/transfer.glsl"
#include "operators/levels/shown.glsl"
#include "operators/photoreceptor/model.glsl"

vec3 tone_map(vec3 nits, vec2 at) {
    vec3 light = max(nits, 0.0) * (u_gain / meter.adapted_nits);
    vec3 signal = (response(light) - RESPONSE_ENDS.x) / (RESPONSE_ENDS.y - RESPONSE_ENDS.x);
    return presence(nits) * srgb_to_linear(clamp(signal, 0.0, 1.0));
}
