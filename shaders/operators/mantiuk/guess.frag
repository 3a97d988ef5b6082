// Where the solver starts: from a COARSE solution, or with every contrast scaled as a middling one.
#include "operators/mantiuk/solution.glsl"

uniform sampler2D u_stops;
noperspective in vec2 uv;
out float result;

void main() {
    float stops = textureLod(u_stops, uv, 0.0).r;
#ifdef COARSE
    result = solved_stops(stops, uv);
#else
    result = mapping_gain(1.0) * stops;
#endif
}
