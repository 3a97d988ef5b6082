// Colours over the log average, and their weight. They are held to the picture's range, or one
// glint would decide their mean.
#include "common/color.glsl"
#include "operators/levels/range.glsl"

uniform sampler2D u_moments, u_colors;
in vec2 uv;
out vec4 result;

void main() {
    vec3 nits = textureLod(u_colors, uv, 0.0).rgb;
    float top_nits = relative_range().y * meter.adapted_nits;
    nits *= top_nits / max(luminance(nits), top_nits);
    result = vec4(nits / meter.frame_nits, textureLod(u_moments, uv, 0.0).z);
}
