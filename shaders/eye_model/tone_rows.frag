// Sums one row of samples for four bins: the weight, and the colour, that lie in or above each.
#include "common/texel.glsl"
#include "eye_model/tone_curve.glsl"

// Unfiltered.
uniform sampler2D u_samples;
layout(location = 0) out vec4 weights;
layout(location = 1) out vec4 colors;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec4 starts = vec4(4 * at.x) + vec4(0.0, 1.0, 2.0, 3.0);
    int width = textureSize(u_samples, 0).x;
    weights = colors = vec4(0.0);
    for (int x = 0; x < width; x++) {
        vec3 point = texel_unfiltered(u_samples, ivec2(x, at.y)).rgb;
        vec4 above = triangle_above(point[0] - starts);
        weights += point[1] * above;
        colors += point[2] * above;
    }
}
