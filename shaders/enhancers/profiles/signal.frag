// The signal at half size.
#include "enhancers/picture.glsl"
#include "enhancers/profiles/signal.glsl"

noperspective in vec2 uv;
out vec4 result;

void main() {
    // The taps of halved(), each taken to stops by itself, so that a lamp outweighs little.
    vec2 reach = 0.75 / vec2(textureSize(u_picture, 0));
    result = vec4(0.0);
    for (int i = 0; i < 4; i++) {
        vec2 at = uv + reach * (2.0 * vec2(i & 1, i >> 1) - 1.0);
        result += 0.25 * profile_signal(textureLod(u_picture, at, 0.0), at);
    }
}
