// For each level, in stops: the colour cast to remove, and in alpha the level that is white.
// Net lightness (5.5) is the distance from that white.
#include "operators/lightness/frameworks.glsl"

uniform sampler2D u_casts;
uniform float u_global_share, u_balance;
out vec4 result;

// The global anchor's pull on a framework `gap` stops below it. It levels off, as the thesis lowers
// the global share by hand for scenes of great range; but not as that share nears 1.
float global_pull(float gap) {
    float most_stops = 0.8 / max(1.0 - u_global_share, 0.01);
    return most_stops * tanh(min(u_global_share * gap / most_stops, 10.0));
}

void main() {
    // By the theory a bare wall is white. A foggy shot should not be, so white lies at least this
    // far above the log average, or above a darker framework's centroid.
    const float MIN_HEADROOM = 1.5, STRONGEST_CAST = 1.5;
    float weights[FRAMEWORKS] = probabilities(), top = global_anchor();
    result = vec4(0.0);
    for (int i = 0; i < FRAMEWORKS; i++) {
        Framework f = framework(i);
#ifdef THESIS
        result.a += weights[i] * mix(f.anchor, top, u_global_share);
#else
        float white = f.anchor + global_pull(top - f.anchor);
        result.a += weights[i] * max(white, min(f.center, 0.0) + MIN_HEADROOM);
#endif
#ifdef WHITE_BALANCE
        vec4 sums = texelFetch(u_casts, ivec2(i, 0), 0);
        vec3 tint = clamp(sums.rgb / (sums.a + 1e-6), -STRONGEST_CAST, STRONGEST_CAST);
        result.rgb += weights[i] * u_balance * tint;
#endif
    }
}
