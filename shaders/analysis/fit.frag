// The slope and offset that take an operator's stops to the display's, where 0 is white.

// The low and the high end of the range, then the mean.
uniform sampler2D u_span;
// Where the brightest tenth begins.
uniform sampler2D u_bright;
uniform float u_stops, u_steepest;
out vec4 result;

const float DARKEST_MEAN = -2.9, LIGHTEST_MEAN = -2.4, LIGHTEST_BRIGHT = -0.9;
// Lifting all the way would give every scene and every operator the same pale mean.
const float LIFTED_SHARE = 0.45;

void main() {
    vec3 span = texelFetch(u_span, ivec2(0), 0).xyz;
    float slope = min(u_stops / max(span.y - span.x, 1e-9), u_steepest);
    // The top of the range starts at white. A murky picture is then lifted part of the way that
    // its bright areas allow, and a pale one is lowered.
    float mean = slope * (span.z - span.y);
    float bright = slope * (texelFetch(u_bright, ivec2(0), 0).x - span.y);
    float lift = LIFTED_SHARE * max(min(DARKEST_MEAN - mean, LIGHTEST_BRIGHT - bright), 0.0);
    result = vec4(slope, min(lift, LIGHTEST_MEAN - mean) - slope * span.y, 0.0, 0.0);
}
