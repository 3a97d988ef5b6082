// Countershading's signal with the source's light as the reference.
#include "enhancers/profiles/signal.glsl"
#include "source/light.glsl"

in vec2 uv;
out vec4 result;

void main() {
    float nits = luminance(source_light(uv));
    result = weighted_signal(log2(max(nits, BLACK_NITS)), nits > BLACK_NITS);
}
