// Writes the operator's picture out, for the enhancers.
#include "output/picture.glsl"

in vec2 uv;
out vec4 result;

void main() {
    result = vec4(picture(uv), 1.0);
#ifdef CLIP_GAMUT
    result = clamp(result, 0.0, 1.0);
#endif
}
