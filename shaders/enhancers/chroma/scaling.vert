// Fills in what scaling.glsl names.

uniform sampler2D u_white_stops;
FLAT float white_level;

void once_a_pass() {
    white_level = exp2(texelFetch(u_white_stops, ivec2(0), 0).x);
}
