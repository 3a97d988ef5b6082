// Writes the frame's light out, with its alpha.
#include "source/light.glsl"

noperspective in vec2 uv;
out vec4 result;

void main() {
    // A hundred times the sun's disc; sums and squares of it are still finite.
    const float LIMIT_NITS = 1e11;
    result = vec4(clamp(source_light(uv), -LIMIT_NITS, LIMIT_NITS), source_alpha(uv));
}
