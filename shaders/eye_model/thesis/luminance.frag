// Y, held to the range that the eye can see.
#include "common/color.glsl"
#include "source/light.glsl"

noperspective in vec2 uv;
out float result;

void main() {
    result = clamp(luminance(source_light(uv)), 1e-4, 1e8);
}
