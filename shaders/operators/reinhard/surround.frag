// One scale's luminance, and the widest even surround from that scale on.
#include "operators/reinhard/surround.glsl"

uniform sampler2D u_level;
noperspective in vec2 uv;
out vec2 result;

void main() {
    result = texelFetch(u_level, ivec2(gl_FragCoord.xy), 0).rr;
#ifndef WIDEST
    result.y = surround_nits(result.x, uv);
#endif
}
