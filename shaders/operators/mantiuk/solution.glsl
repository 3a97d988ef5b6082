// The solved picture at a pixel whose own level is `stops`.
#include "common/texel.glsl"
#include "operators/mantiuk/transducer.glsl"

uniform sampler2D u_solution;

float solved_stops(float stops, vec2 at) {
#ifdef COARSE
    // Solved at half size. The detail that this lacks is scaled as the contrast around it is.
    vec3 coarse = textureLod(u_solution, at, 0.0).xyz;
    float detail = stops - coarse.y;
    return coarse.x + detail * mapping_gain(length(vec2(detail, 0.5 * coarse.z)));
#else
    return texel_at(u_solution, at).r;
#endif
}
