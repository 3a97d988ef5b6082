// Samples of an operator's log luminance before it is stretched.
#include "analysis/log_light.glsl"
#include "operators/levels/held.glsl"
// Defines vec3 unstretched(vec3 nits, vec2 uv).
#include OPERATOR

uniform sampler2D u_moments, u_colors;
out vec4 result;

void main() {
    // Every second cell of the base level. Averaging them would narrow the histogram.
    ivec2 cell = 2 * ivec2(gl_FragCoord.xy);
    float weight = texelFetch(u_moments, cell, 0).z;
    vec3 nits = max(texelFetch(u_colors, cell, 0).rgb / max(weight, 1e-9), FLOOR_NITS);
    vec3 rgb = unstretched(held_to_range(nits, 1e15), (vec2(cell) + 0.5) / vec2(textureSize(u_colors, 0)));
    result = vec4(log2(max(luminance(rgb), 1e-20)), 0.0, 0.0, weight);
}
