// The picture's luminance in stops, for finding its white. Black has no weight.
#include "common/color.glsl"
#include "enhancers/picture.glsl"

noperspective in vec2 uv;
out vec4 result;

void main() {
    const float DARKEST = 1e-4;
    float level = luminance(textureLod(u_picture, uv, 0.0).rgb);
    result = vec4(log2(clamp(level, DARKEST, 1.0)), 0.0, 0.0, level > DARKEST);
}
