// The next scale of the two pyramids: the moments of log luminance, and the light that scatters.
#include "common/halve.glsl"
#include "common/color.glsl"
#include "eye_model/model.glsl"

uniform sampler2D u_moments, u_light;
in vec2 uv;
layout(location = 0) out vec4 moments;
layout(location = 1) out vec4 light;

void main() {
    moments = halved(u_moments, uv);
#if !defined(GLARE)
    light = vec4(0.0);
#elif defined(FROM_BASE_LEVEL)
    light = halved(u_light, uv);
    light *= glaring_share(luminance(light.rgb));
#else
    light = halved(u_light, uv);
#endif
}
