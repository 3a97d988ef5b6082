// Enlarges the finished picture: along one axis by Catmull-Rom, or else along both by the
// texture's own filter.
#include "common/alpha.glsl"
#include "output/dither.glsl"

#ifdef TAPS
#include "common/resample.glsl"
#else
uniform sampler2D u_source;
#endif

noperspective in vec2 uv;
out vec4 result;

void main() {
#ifdef TAPS
    result = resampled(uv);
#else
    result = textureLod(u_source, uv, 0.0);
#endif
#if defined(ALPHA_OPAQUE)
    result.a = 1.0;
#elif defined(ALPHA_STRAIGHT)
    result.rgb /= coverage(result.a);
#endif
    result.rgb = dithered(result.rgb);
}
