// Scales the picture's peak to white, and applies the gains of curve.frag.
#include "operators/levels/range.glsl"
#include "operators/levels/shown.glsl"

uniform sampler2D u_gains;

vec3 tone_map(vec3 nits, vec2 at) {
    // Or fog would be shown as white.
    const float MIN_WHITE = 4.0;
    float white = max(relative_range().y, MIN_WHITE);
    float level = min(u_gain * relative_luminance(nits) / white, 1.0);
    float entry = 0.5 - log2(level) * float(ENTRIES - 1) / TABLE_STOPS;
    return at_luminance(nits, level * textureLod(u_gains, vec2(entry / float(ENTRIES), 0.5), 0.0).r);
}
