// The signal at half size.
#include "enhancers/chroma/signal.glsl"

noperspective in vec2 uv;
out vec4 result;

void main() {
    result = vec4(chroma_signal(textureLod(u_picture, uv, 0.0), uv), 0.0);
}
