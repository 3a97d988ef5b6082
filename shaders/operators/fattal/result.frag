// The integrated picture: as SAMPLES, or as the line from a pixel's stops to its result.

uniform sampler2D u_field, u_change, u_change_extent;
out vec4 result;

float solved_stops(ivec2 at, float stops) {
    // Keeping the picture's mean lets the eye lag behind a change of light.
    return stops + texelFetch(u_change, at, 0).r - texelFetch(u_change_extent, ivec2(0), 0).b;
}

void main() {
#ifdef SAMPLES
    ivec2 at = 2 * ivec2(gl_FragCoord.xy);
    vec4 field = texelFetch(u_field, at, 0);
    result = vec4(solved_stops(at, field.r), 0.0, 0.0, field.a);
#else
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec4 field = texelFetch(u_field, at, 0);
    result = vec4(field.g, solved_stops(at, field.r) - field.g * field.r, 0.0, 0.0);
#endif
}
