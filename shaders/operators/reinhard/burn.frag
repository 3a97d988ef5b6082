// One over the square of the scaled luminance that burns out to white. The picture is linear in
// this, so steadied it changes evenly, where a steadied white would do most of its work at once.
#include "analysis/state.glsl"

uniform sampler2D u_ends;
uniform float u_exposed_key;
out vec4 result;

void main() {
    // A white below 1 would expand contrast, and one near it would leave no shoulder.
    const float MIN_WHITE = 2.0;
    float top = exp2(texelFetch(u_ends, ivec2(0), 0).y) / meter.frame_nits;
    float per_white = 1.0 / max(u_exposed_key * top, MIN_WHITE);
    result = vec4(per_white * per_white);
}
