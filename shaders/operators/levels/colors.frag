// Colours over the log average, and their weight.
#include "operators/levels/held.glsl"

uniform sampler2D u_moments, u_colors;
uniform float u_ceiling;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec3 nits = held_to_range(textureLod(u_colors, uv, 0.0).rgb, u_ceiling);
    result = vec4(nits / meter.frame_nits, textureLod(u_moments, uv, 0.0).z);
}
