// Meters the frame and adapts to it. Writes the three texels that analysis/state.glsl names.
#include "common/eye.glsl"

// Grids of the survey's moments.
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

// True if the two frames' patterns of light and dark have little to do with each other.
// `means` holds the means of a, b, a² and b², for the cells' log levels a and b.
bool unrelated(vec4 means, float mean_product) {
    const float FLAT_VARIANCE = 0.1, MIN_CORRELATION = 0.45;
    vec2 variances = max(means.zw - means.xy * means.xy, 0.0) + FLAT_VARIANCE;
    float covariance = mean_product - means.x * means.y + FLAT_VARIANCE;
    return covariance < MIN_CORRELATION * sqrt(variances.x * variances.y);
}

// Bars as shares of the picture, from the first and last position with anything in it.
vec2 without_bars(float first, float last) {
    // 9:16 in 16:9 leaves 34% on each side. More is a lone object on black.
    const float WIDEST_BAR = 0.36, THINNEST_BAR = 0.004, MARGIN = 0.008;
    vec2 bars = vec2(first, 1.0 - last);
    bars = max(bars.x, bars.y) > WIDEST_BAR ? vec2(0.0) : bars;
    bars = mix(vec2(-1.0), bars + MARGIN, greaterThan(bars, vec2(THINNEST_BAR)));
    return vec2(bars.x, 1.0 - bars.y);
}

void main() {
    ivec2 size = textureSize(u_grid, 0);
    vec3 total = vec3(0.0);
    vec2 first = vec2(size), last = vec2(0.0);
    vec4 pair_sums = vec4(0.0);
    float product_sum = 0.0, pairs = 0.0, peak_nits = u_black_nits;
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            vec4 now = texelFetch(u_grid, ivec2(x, y), 0);
            vec4 before = texelFetch(u_previous_grid, ivec2(x, y), 0);
            total += now.xyz;
            float coverage = min(now.z, 1.0);
            if (coverage > 0.01) {
                first = min(first, vec2(x, y) + 1.0 - coverage);
                last = max(last, vec2(x, y) + coverage);
            }
            if (now.z > MIN_COVERAGE) {
                peak_nits = max(peak_nits, now.w / now.z);
            }
            if (min(now.z, before.z) > MIN_COVERAGE) {
                vec2 levels = vec2(now.x / now.z, before.x / before.z);
                pair_sums += vec4(levels, levels * levels);
                product_sum += levels.x * levels.y;
                pairs += 1.0;
            }
        }
    }
    bool empty = total.z < 1e-4;
    float stops = empty ? log2(u_black_nits) : total.x / total.z;
    float spread = empty ? 0.0 : sqrt(max(total.y / total.z - stops * stops, 0.0));

    vec4 levels = texelFetch(u_previous_state, ivec2(0, 0), 0);
    vec4 shot = texelFetch(u_previous_state, ivec2(1, 0), 0);
    // With no lit cell in common, one of the two frames is black.
    bool cut = u_fresh || pairs == 0.0 || abs(stops - log2(levels.x)) > u_cut_stops
            || unrelated(pair_sums / pairs, product_sum / pairs);
    float step = cut ? 1.0 : adaptation_step(exp2(stops), u_seconds);
    // In stops, so that a step up dazzles for as long as a step down blinds.
    vec2 now = vec2(stops, log2(peak_nits));
    vec2 adapted = exp2(cut ? now : mix(log2(vec2(levels.y, shot.y)), now, step));
    spread = cut ? spread : mix(shot.z, spread, step);

    first /= vec2(size);
    last /= vec2(size);
    vec4 bounds = vec4(without_bars(first.x, last.x), without_bars(first.y, last.y)).xzyw;
    int texel = int(gl_FragCoord.x);
    result = texel == 0 ? vec4(exp2(stops), adapted.x, rod_share(adapted.x), step)
           : texel == 1 ? vec4(float(cut), adapted.y, spread, 0.0) : bounds;
}
