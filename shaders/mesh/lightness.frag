// Each vertex's L*, which is not clipped at white, and its square.
#include "common/cie.glsl"
#include "common/color.glsl"
#include "common/texel.glsl"

uniform sampler2D u_light;
uniform float u_white;
out vec2 result;

void main() {
    float level = luminance(finite_or_zero(texelFetch(u_light, ivec2(gl_FragCoord.xy), 0)).rgb);
    float lightness = luminance_to_lightness(clamp(level / u_white, 0.0, 1e12));
    result = vec2(lightness, lightness * lightness);
}
