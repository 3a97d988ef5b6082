// The base layer at every second cell of the base level.
#include "operators/durand/base.glsl"

uniform sampler2D u_moments;
out vec4 result;

void main() {
    ivec2 cell = 2 * ivec2(gl_FragCoord.xy);
    vec4 moments = texelFetch(u_moments, cell, 0);
    vec2 at = (vec2(cell) + 0.5) / vec2(textureSize(u_moments, 0));
    result = vec4(base_stops(floored_stops(moments), at), 0.0, 0.0, moments.z);
}
