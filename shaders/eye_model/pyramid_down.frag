// The next scale of the two pyramids: the moments of log luminance, and the light that scatters.
#include "common/halve.glsl"
#include "eye_model/glare.glsl"

uniform sampler2D u_moments, u_light;
noperspective in vec2 uv;
layout(location = 0) out vec4 moments;
layout(location = 1) out vec4 light;

void main() {
    moments = halved(u_moments, uv);
    light = halved(u_light, uv);
#ifdef FROM_BASE_LEVEL
    light.rgb *= glaring_share(luminance(light.rgb));
#endif
}
