// Each pixel's log2 cd/m². Bars and holes take the level around them.
#include "analysis/log_light.glsl"
#include "source/light.glsl"

uniform sampler2D u_base_level;
noperspective in vec2 uv;
out float result;

void main() {
    vec3 nits = source_light(uv);
    result = mix(textureLod(u_base_level, uv, 0.0).r, log2(floored_nits(nits)), presence(nits));
}
