// The one full-size pass: planes to light, tone mapping, gamut, encoding and dither.
#include "output/picture.glsl"
#include "output/display.glsl"
#include "output/dither.glsl"
#include "output/with_alpha.glsl"

noperspective in vec2 uv;
out vec4 result;

void main() {
    result = with_alpha(display_signal(picture(uv)), uv);
    result.rgb = dithered(result.rgb);
}
