// Where the solver starts: the picture with every contrast scaled as a middling one is.
#include "operators/mantiuk/transducer.glsl"

uniform sampler2D u_stops;
out float result;

void main() {
    result = mapped_contrast(vec2(1.0)).x * texelFetch(u_stops, ivec2(gl_FragCoord.xy), 0).r;
}
