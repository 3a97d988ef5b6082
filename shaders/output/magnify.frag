// Enlarges the finished picture: down its columns if its rows have been widened, or else both
// ways by the texture's own filter.
#include "common/alpha.glsl"
#include "output/dither.glsl"

#ifdef TAPS
#include "common/resample.glsl"
#else
uniform sampler2D u_source;
#endif

in vec2 uv;
out vec4 result;

void main() {
#ifdef TAPS
    result = resampled(uv);
#else
    result = textureLod(u_source, uv, 0.0);
#endif
#ifdef UNPREMULTIPLY
    result.rgb /= coverage(result.a);
#endif
    result.rgb = dithered(result.rgb);
}
