// Halves a packed plane along AXIS.
#include "source/packed/halve.glsl"

uniform sampler2D u_source;
noperspective in vec2 uv;
out vec4 result;

void main() {
    result = AXIS == 0 ? halved_across(u_source, uv) : halved_down(u_source, uv);
}
