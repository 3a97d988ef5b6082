// Meters the frame and adapts to it. Writes the texels that analysis/state.glsl names.
#include "common/eye.glsl"

// Grids of the base level's moments.
uniform sampler2D u_grid, u_previous_grid;
uniform sampler2D u_previous_state;
uniform bool u_fresh;
uniform float u_seconds;
// A jump of the log average by this much is a cut, even if the pattern stays.
uniform float u_cut_stops;
uniform float u_black_nits;
out vec4 result;

// A cell that is mostly bar or hole says little.
const float MIN_COVERAGE = 0.25;

#include "analysis/cut.glsl"

void main() {
    ivec2 size = textureSize(u_grid, 0);
    vec3 total = vec3(0.0);
    float peak_nits = u_black_nits;
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            vec4 cell = texelFetch(u_grid, ivec2(x, y), 0);
            total += cell.xyz;
            peak_nits = cell.z > MIN_COVERAGE ? max(peak_nits, cell.w / cell.z) : peak_nits;
        }
    }
    bool empty = total.z < 1e-4;
    float stops = empty ? log2(u_black_nits) : total.x / total.z;
    float spread = empty ? 0.0 : sqrt(max(total.y / total.z - stops * stops, 0.0));

    vec4 levels = texelFetch(u_previous_state, ivec2(0, 0), 0);
    vec4 shot = texelFetch(u_previous_state, ivec2(1, 0), 0);
    float jump_stops = abs(stops - log2(levels.x));
    bool cut = u_fresh || jump_stops > u_cut_stops || pattern_changed(jump_stops);
    float step = cut ? 1.0 : adaptation_step(exp2(stops), u_seconds);
    // In stops, so that a step up dazzles for as long as a step down blinds.
    vec4 now = vec4(stops, log2(peak_nits), spread, total.z / float(size.x * size.y));
    vec4 smoothed = cut ? now : mix(vec4(log2(vec2(levels.y, shot.y)), shot.zw), now, step);
    vec2 adapted = exp2(smoothed.xy);
    result = gl_FragCoord.x < 1.0 ? vec4(exp2(stops), adapted.x, rod_share(adapted.x), step)
                                  : vec4(float(cut), adapted.y, smoothed.zw);
}
