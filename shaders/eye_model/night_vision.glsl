// Rods see no colour: (4.7) and (4.15) of the thesis.
#include "common/color.glsl"
#include "common/eye.glsl"
#include "eye_model/tuning.glsl"

// `rgb` stands for light of `source_nits`, and will be seen at `shown_nits`. Only the part of rod
// vision that the screen does not bring about itself is applied.
vec3 night_vision(vec3 rgb, float source_nits, float shown_nits) {
    float rods = max(rod_share(source_nits) - rod_share(shown_nits), 0.0);
    return mix(rgb, MOONLIGHT * max(luminance(rgb), 0.0), rods);
}
