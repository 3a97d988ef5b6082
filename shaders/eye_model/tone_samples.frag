// Picks cells of the base level for the tone curve's histogram. Averaging them would narrow it.
#include "analysis/color_volume.glsl"
#include "analysis/moments.glsl"
#include "common/texel.glsl"
#include "eye_model/exposure.glsl"
#include "eye_model/tone_curve.glsl"

uniform sampler2D u_moments, u_light;
noperspective in vec2 uv;
// The cell's place on the histogram, in bins; its weight; and that times the colour that it has to
// lose.
out vec4 result;

void main() {
    Moments cell = moments_of(texel_at(u_moments, uv));
    vec3 rgb = texel_at(u_light, uv).rgb;
    Hue hue = hue_of(rgb, max(luminance(rgb), 1e-20));
    // The curve is fitted for an eye that has adapted, so that one that has not is dazzled.
    float gain_stops = exposure.settled_gain_stops;
    float stops = cell.mean + gain_stops - vivid_stops(hue, exp2(-gain_stops));
    // The outer bins hold all that lies beyond them.
    float place = clamp((stops - HISTOGRAM_FLOOR) / BIN_STOPS, 1.0, float(BINS));
    float white_hot = smoothstep(WHITE_HOT_FROM_STOPS, WHITE_HOT_TO_STOPS, stops);
    result = vec4(place, cell.coverage, cell.coverage * hue.vividness * (1.0 - white_hot), 0.0);
}
