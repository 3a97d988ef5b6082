// The next scale of the two pyramids: the moments of log luminance, and the light that scatters.
#include "analysis/moments.glsl"
#include "analysis/state.glsl"
#include "common/halve.glsl"
#include "eye_model/glare.glsl"

uniform sampler2D u_moments, u_light;
noperspective in vec2 uv;
layout(location = 0) out vec4 moments;
// In alpha, the share of the area that is as bright as a flame, for `low_key.frag`.
layout(location = 1) out vec4 light;

void main() {
    moments = halved(u_moments, uv);
    light = halved(u_light, uv);
#ifdef FROM_BASE_LEVEL
    Moments cell = moments_of(moments);
    float above = cell.mean - log2(meter.frame_nits);
    light.rgb *= glaring_share(luminance(light.rgb));
    light.a = cell.coverage * smoothstep(FLAME_FROM_STOPS, FLAME_TO_STOPS, above);
#endif
}
