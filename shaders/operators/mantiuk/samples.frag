// The solution under each cell of the base level, with the cell's weight.
#include "common/texel.glsl"

uniform sampler2D u_solution, u_base_level;
in vec2 uv;
out vec4 result;

void main() {
    result = vec4(texel_at(u_solution, uv).r, 0.0, 0.0, texel_at(u_base_level, uv).a);
}
