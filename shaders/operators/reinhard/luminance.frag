// The foot of the pyramid of surrounds.
#include "common/color.glsl"
#include "source/light.glsl"

noperspective in vec2 uv;
out float result;

void main() {
    result = max(luminance(source_light(uv)), 0.0);
}
