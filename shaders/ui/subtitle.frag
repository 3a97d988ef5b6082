// One subtitle image, with straight alpha, to be blended over the finished picture.
#include "common/texel.glsl"

uniform sampler2D u_image;
// The signal that white text gets.
uniform float u_white;
noperspective in vec2 uv;
out vec4 result;

void main() {
    result = texel_at(u_image, uv) * vec4(vec3(u_white), 1.0);
}
