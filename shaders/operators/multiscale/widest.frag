// What the display shows for the widest blur.
#include "analysis/state.glsl"
#include "operators/levels/mean.glsl"
#include "operators/multiscale/model.glsl"

uniform sampler2D u_blur;
uniform float u_adaptation;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec3 cones = blurred_cones(u_blur, uv);
    vec3 mean = mat3(TO_LMS) * relative_mean() * meter.adapted_nits;
    vec3 adapted = (1.0 - u_adaptation) * mean + u_adaptation * cones;
    result = vec4(cones * gain_ratio(adapted, vec3(DISPLAY_MEAN_NITS)), 1.0);
}
