// How visible a sample's detail is in the source and in the picture, in JND, then its weight:
// (6.4) to (6.8) of Krawczyk's thesis, with his calibration.
#include "enhancers/restoration/surround.glsl"

uniform sampler2D u_samples, u_means;
uniform float u_peak_nits;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec4 own = textureLod(u_samples, uv, 0.0);
    vec3 surround = surround_of(textureLod(u_means, uv, 0.0));
    vec2 decades = abs(own.xz - surround.xy) * surround.z / log2(10.0);
    vec2 nits = exp2(surround.xy) * vec2(1.0, u_peak_nits);
    vec2 threshold = 0.05936 * pow(pow(1.639 / nits, vec2(0.4)) + 1.0, vec2(2.5));
    vec2 response = 54.09288 * pow(max(decades, 1e-9), vec2(0.4185));
    result = own.w * vec4(1.89 * response * log2(1.01) / log2(1.0 + threshold), 0.0, 1.0);
}
