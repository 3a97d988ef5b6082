// log10 of the source's luminance and of the picture's, then the source's chroma C*, taken at the
// picture's lightness since HDR has none.
#include "common/cie.glsl"
#include "common/color.glsl"
#include "source/light.glsl"

uniform sampler2D u_shown;
in vec2 uv;
out vec4 result;

void main() {
    vec3 nits = source_light(uv), shown = texelFetch(u_shown, ivec2(gl_FragCoord.xy), 0).rgb;
    vec2 levels = max(vec2(luminance(nits), luminance(shown)), vec2(1e-4, 1e-5));
    float lightness = 116.0 * lab_response(vec3(min(levels.y, 1.0))).x - 16.0;
    result = vec4(log2(levels) / log2(10.0), 13.0 * lightness * length(chromaticity_offset(nits)), 0.0);
}
