// The choice between one scale and those wider than it.
#include "analysis/state.glsl"

// The next scale's luminance, and the surround that it chose.
uniform sampler2D u_wider;
// Differences well below this share of the adapted level do not count as edges.
uniform float u_unseen;

float surround_nits(float center_nits, vec2 at) {
    const float THRESHOLD = 0.05;
    vec2 wider = textureLod(u_wider, at, 0.0).xy;
    float activity = abs(center_nits - wider.x) / (u_unseen * meter.adapted_nits + center_nits);
    // The paper switches at the threshold, which draws contours that crawl in video.
    float edge = smoothstep(0.5 * THRESHOLD, 1.5 * THRESHOLD, activity);
    return (1.0 - edge) * wider.y + edge * center_nits;
}
