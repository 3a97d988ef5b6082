// The share of the samples in each bin.
#include "operators/levels/axis.glsl"

uniform sampler2D u_histogram;
uniform float u_display_stops;

// Each bin gets a trace, which dwindles away from the log average. So a picture that cannot fill
// the display's range under the ceiling comes out linear, with no special case to jump into.
float count(int bin) {
    const float TRACE = 0.003;
    return texelFetch(u_histogram, ivec2(bin, 0), 0).y
         + TRACE * exp2(-abs(level_at(float(bin) + 0.5)));
}
