// How many stops the log average understates a subject that stands before the dark.
#include "analysis/state.glsl"
#include "eye_model/surround.glsl"

// A wide scale. Its cells overlap, so the result hardly depends on where an edge falls among them.
uniform sampler2D u_moments;
out vec4 result;

void main() {
    const float PLAIN_VARIANCE = 0.45, BACKDROP_WEIGHT = 0.2, LAMP_STOPS = 6.0;
    // Ordinary rooms, with their plain walls, come to about the onset.
    const float ONSET_STOPS = 0.72, RAMP_STOPS = 0.8, MOST_STOPS = 2.5;
    const float SCATTER_STOPS = 3.5;
    ivec2 size = textureSize(u_moments, 0);
    vec2 levels = vec2(0.0, 1e-9), roots = vec2(1e-9, 0.0);
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            vec4 cell = texelFetch(u_moments, ivec2(x, y), 0);
            vec2 own = mean_and_variance(cell);
            float above = cell.z > 1e-6 ? own.x - log2(SCENE_NITS) : 0.0;
            // What is not bright, and has nothing in it to look at, is a backdrop.
            float plain = 1.0 / (1.0 + own.y * own.y / (PLAIN_VARIANCE * PLAIN_VARIANCE));
            float backdrop = plain * (1.0 - smoothstep(1.0, 4.0, above));
            levels += cell.z * mix(1.0, BACKDROP_WEIGHT, backdrop) * vec2(min(above, LAMP_STOPS), 1.0);
            roots += cell.z * vec2(exp2(0.5 * above), 1.0);
        }
    }
    float excess = clamp(levels.x / levels.y - ONSET_STOPS, 0.0, 20.0);
    // A mean of square roots follows the sizeable bright areas, but not a lamp. Light that scatters
    // from them keeps any eye from adapting far below.
    float bright = 2.0 * log2(roots.x / max(roots.y, LEAST_PICTURE_SHARE * float(size.x * size.y)));
    result = vec4(max(MOST_STOPS * tanh(excess / RAMP_STOPS), bright - SCATTER_STOPS));
}
