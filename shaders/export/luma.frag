// The Y' plane of an R'G'B' picture.
#include "output/dither.glsl"

// Unfiltered.
uniform sampler2D u_source;
noperspective in vec2 uv;
out float result;

void main() {
    vec4 signal = vec4(textureLod(u_source, uv, 0.0).rgb, 1.0);
    result = dithered(vec3(dot(vec4(TO_LUMA), signal))).x;
}
