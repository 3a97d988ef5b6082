// Picks cells of the base level for the tone curve's histogram. Averaging them would narrow it.
#include "analysis/moments.glsl"
#include "common/texel.glsl"
#include "eye_model/exposure.glsl"
#include "eye_model/tone_curve.glsl"

uniform sampler2D u_moments, u_light;
noperspective in vec2 uv;
// The cell's place on the histogram from 0 to 1, and in alpha its weight.
out vec4 result;

void main() {
    Moments cell = moments_of(texel_at(u_moments, uv));
    vec3 rgb = texel_at(u_light, uv).rgb;
    float level = max(luminance(rgb), 1e-20);
    // The curve is fitted for an eye that has adapted, so that one that has not is dazzled.
    float stops = cell.mean + saturation_stops(rgb, level) + exposure.settled_gain_stops;
    float place = (stops - HISTOGRAM_FLOOR) / (HISTOGRAM_TOP - HISTOGRAM_FLOOR);
    result = vec4(place, 0.0, 0.0, cell.coverage);
}
