// The one full-size pass: planes to light, tone mapping, gamut, encoding and dither.
#include "output/picture.glsl"
#include "output/display.glsl"
#include "output/dither.glsl"
#include "source/light.glsl"

in vec2 uv;
out vec4 result;

void main() {
    result = vec4(dithered(display_signal(picture(uv))), 1.0);
#ifdef KEEP_ALPHA
    result.a = source_alpha(uv);
#endif
}
