// One sRGB subtitle image, with straight alpha, in the signal of the picture that it is burnt into.
#include "common/texel.glsl"
#include "common/transfer.glsl"

uniform sampler2D u_image;
// The light of white text, in the signal's own unit.
uniform float u_white;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec4 image = texel_at(u_image, uv);
    vec3 light = u_white * max(mat3(TO_DISPLAY) * srgb_to_linear(image.rgb), 0.0);
#if defined(SIGNAL_SRGB)
    light = linear_to_srgb(light);
#elif defined(SIGNAL_PQ)
    light = nits_to_pq(light);
#endif
    result = vec4(light, image.a);
}
