// The solution under each cell of the base level, with the cell's weight.
#include "operators/mantiuk/solution.glsl"

uniform sampler2D u_stops, u_base_level;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec2 pixel = (vec2(texel_under(u_stops, uv)) + 0.5) / vec2(textureSize(u_stops, 0));
    result = vec4(solved_stops(texel_at(u_stops, pixel).r, pixel), 0.0, 0.0, texel_at(u_base_level, uv).a);
}
