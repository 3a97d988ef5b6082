// Samples of the depth, for finding its range.
#include "enhancers/profiles/depth.glsl"

noperspective in vec2 uv;
out vec4 result;

void main() {
    result = surface_at(uv).xxxy;
}
