// The source's surround, as its level and the share that is detail; the chroma that a detail gains;
// and the nearness to the border.
#include "common/halve.glsl"
#include "enhancers/restoration/surround.glsl"

uniform sampler2D u_means, u_visibility, u_nearness;
uniform float u_detail;
noperspective in vec2 uv;
out vec4 result;

// Krawczyk's (6.9) for a loss, with its steps smoothed so that it cannot flicker.
float lost_jnd(vec2 visibility) {
    float loss = visibility.x - visibility.y;
    float vanished = smoothstep(0.75, 1.25, visibility.x) * (1.0 - smoothstep(0.75, 1.25, visibility.y));
    return max(loss * smoothstep(0.75, 1.25, loss), vanished * smoothstep(0.0, 0.5, loss));
}

void main() {
    const float CHROMA_PER_JND = 6.89;
    vec4 sums = halved(u_visibility, uv);
    result = vec4(surround_of(textureLod(u_means, uv, 0.0)).xz,
                  u_detail * CHROMA_PER_JND * lost_jnd(sums.xy / max(sums.w, 1e-9)),
                  textureLod(u_nearness, uv, 0.0).x);
}
