// How far one frame's light and alpha lie from another's, channel by channel.
#include "common/texel.glsl"

uniform sampler2D u_frame, u_reference;
uniform float u_unit_nits;
noperspective in vec2 uv;
out vec4 result;

void main() {
    result = abs(texel_at(u_frame, uv) - texel_at(u_reference, uv));
    result.rgb /= u_unit_nits;
}
