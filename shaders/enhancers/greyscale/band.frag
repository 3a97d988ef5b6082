// The lightness that this band and all wider ones add.
#include "common/halve.glsl"
#include "enhancers/greyscale/band.glsl"

uniform sampler2D u_signal;
noperspective in vec2 uv;
out float result;

void main() {
    result = added_lightness(textureLod(u_signal, uv, 0.0) - halved(u_wider_signal, uv));
#ifndef WIDEST
    result += textureLod(u_wider_sum, uv, 0.0).x;
#endif
}
