// Copies a part of a texture, unfiltered.
#include "common/texel.glsl"

uniform sampler2D u_source;
noperspective in vec2 uv;
out vec4 result;

void main() {
    result = texel_at(u_source, uv);
}
