// Squares to go under a picture.
#include "output/surface.glsl"

uniform float u_square_pixels;
out vec4 result;

void main() {
    ivec2 square = ivec2(gl_FragCoord.xy / u_square_pixels);
    result = vec4(srgb_on_surface(vec3(((square.x + square.y) & 1) == 0 ? 0.3 : 0.45)), 1.0);
}
