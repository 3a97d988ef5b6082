// The luminance of a grid of pixels: in the source, and as it is shown.
#include "common/color.glsl"
#include "output/picture.glsl"
#include "source/light.glsl"

uniform vec2 u_picture_size;
noperspective in vec2 uv;
out vec2 result;

void main() {
    vec2 at = (floor(uv * u_picture_size) + 0.5) / u_picture_size;
    result = vec2(luminance(source_light(at)), luminance(clamp(picture(at), 0.0, 1.0)));
}
