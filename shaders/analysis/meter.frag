// Meters the frame and adapts to it.
#include "analysis/cut.glsl"
#include "analysis/meter.glsl"
#include "analysis/moments.glsl"
#include "common/eye.glsl"

// A grid of the base level's moments, and how it matches the last frame's.
uniform sampler2D u_grid, u_matches;
uniform sampler2D u_previous_state;
uniform bool u_fresh;
uniform float u_seconds;
// A jump of the log average by this much is a cut, even if the pattern stays.
uniform float u_cut_stops;
uniform float u_black_nits;
out vec4 result;

// As if the eye had always seen this frame.
Meter settled() {
    ivec2 size = textureSize(u_grid, 0);
    vec4 total = vec4(0.0);
    float peak_nits = u_black_nits;
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            vec4 cell = texelFetch(u_grid, ivec2(x, y), 0);
            total += cell;
            peak_nits = cell.z > MIN_COVERAGE ? max(peak_nits, cell.w / cell.z) : peak_nits;
        }
    }
    Moments frame = total.z < 1e-4 ? Moments(log2(u_black_nits), 0.0, total.z) : moments_of(total);
    float nits = exp2(frame.mean), lit_share = frame.coverage / float(size.x * size.y);
    return Meter(nits, nits, rod_share(nits), 1.0, peak_nits, lit_share, 0.0, 0.0);
}

// In stops, so that a step up dazzles for as long as a step down blinds.
float mix_stops(float from_nits, float to_nits, float step) {
    return exp2(mix(log2(from_nits), log2(to_nits), step));
}

void main() {
    Meter now = settled();
    if (!u_fresh) {
        Meter last = read_meter(u_previous_state);
        float jump_stops = abs(log2(now.frame_nits / last.frame_nits));
        Transition change = transition(u_matches, jump_stops, u_cut_stops, last.pan_cells);
        if (!change.cut) {
            now.step = adaptation_step(now.frame_nits, u_seconds);
            now.adapted_nits = mix_stops(last.adapted_nits, now.frame_nits, now.step);
            now.rod_share = rod_share(now.adapted_nits);
            now.peak_nits = mix_stops(last.peak_nits, now.peak_nits, now.step);
            now.lit_share = mix(last.lit_share, now.lit_share, now.step);
            now.fade = change.fade;
            now.pan_cells = change.pan_cells;
        }
    }
    result = meter_texel(now, int(gl_FragCoord.x));
}
