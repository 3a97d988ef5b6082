// The next level of a Gaussian pyramid.
#include "common/halve.glsl"

uniform sampler2D u_source;
// Above 1 where an odd size was rounded up and the grids must still line up.
uniform vec2 u_uv_scale;
noperspective in vec2 uv;
out vec4 result;

void main() {
    result = halved(u_source, uv * u_uv_scale);
}
