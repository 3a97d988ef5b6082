// The signal at half size.
#include "common/halve.glsl"
#include "enhancers/greyscale/signal.glsl"
#include "enhancers/picture.glsl"

noperspective in vec2 uv;
out vec4 result;

void main() {
    result = greyscale_signal(halved(u_picture, uv).rgb);
}
