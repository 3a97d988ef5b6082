// Fills in what model.glsl names.
#include "operators/levels/mean.glsl"
#include "operators/levels/range.glsl"
#include "operators/photoreceptor/model.glsl"

uniform vec2 u_adaptation;

void once_a_pass() {
    // Stretching a narrower range from black to white would show little but noise.
    const float LIGHTEST_BLACK = 1.0 / 64.0, DARKEST_WHITE = 16.0;
    vec2 ends = relative_range();
    ends = vec2(min(ends.x, LIGHTEST_BLACK), max(ends.y, DARKEST_WHITE));
    cone_settings.xy = u_adaptation;
    FIELD_ADAPTATION = (1.0 - LIGHT_ADAPTATION) * adapting_light(relative_mean());
    CONTRAST_POWER = 0.3 + 0.7 * pow(log2(ends.y) / log2(ends.y / ends.x), 1.4);
    RESPONSE_ENDS = vec2(min3(response(ends.xxx)), max3(response(ends.yyy)));
}
