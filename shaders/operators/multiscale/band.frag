// What the display shows for one blur.
#include "operators/multiscale/model.glsl"

uniform sampler2D u_blur;
noperspective in vec2 uv;
out vec4 result;

void main() {
    result = vec4(with_band(blurred_cones(u_blur, uv), uv), 1.0);
}
