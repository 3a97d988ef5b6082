// The signal that details are measured against, and in alpha the base layer's contrast signal.
#include "common/halve.glsl"
#include "enhancers/chroma/signal.glsl"

uniform sampler2D u_blurred, u_base, u_base_blurred;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec4 band = textureLod(u_base, uv, 0.0) - halved(u_base_blurred, uv);
    result = vec4(halved(u_blurred, uv).xyz, contrast_signal(band.xyz));
}
