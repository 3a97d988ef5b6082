// Single pixels, as w·x, w·x², w·y and w. x is the source's log2 cd/m², y is the picture's stops
// from white, and the weight w is 0 on black.
#include "common/color.glsl"
#include "enhancers/picture.glsl"

uniform float u_black_nits;
noperspective in vec2 uv;
out vec4 result;

void main() {
    // Below this a display shows no contrast.
    const float DARKEST = 1e-3;
    vec4 pixel = textureLod(u_picture, uv, 0.0);
    float x = log2(max(pixel.a, u_black_nits)), y = log2(clamp(luminance(pixel.rgb), DARKEST, 1.0));
    result = float(pixel.a > u_black_nits) * vec4(x, x * x, y, 1.0);
}
