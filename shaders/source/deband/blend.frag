// The stored samples, with the smoothed cells in their place where the picture is flat.
#include "source/planes.glsl"

uniform sampler2D u_smoothed;
// The share of the cells that the picture covers.
uniform vec2 u_covered;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec4 smoothed = textureLod(u_smoothed, uv * u_covered, 0.0);
    result = stored_pixel(uv);
    result.rgb += smoothed.a * (smoothed.rgb - result.rgb);
}
