// Rolls highlights off instead of clipping them.
#include "common/color.glsl"

// Leaves all below half of white alone. Judging by luminance alone would bleach stained glass, and
// by the largest channel alone would keep the sun from turning white.
vec3 under_white(vec3 rgb) {
    float level = max(0.5 * (luminance(rgb) + max3(rgb)), 0.5);
    return rgb * (1.0 - 0.25 / level) / level;
}
