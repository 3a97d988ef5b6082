// The Y' plane of an R'G'B' picture.
#include "output/dither.glsl"

uniform sampler2D u_source;
out float result;

void main() {
    vec4 signal = vec4(texelFetch(u_source, ivec2(gl_FragCoord.xy), 0).rgb, 1.0);
    result = dithered(vec3(dot(vec4(TO_LUMA), signal))).x;
}
