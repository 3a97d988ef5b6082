// 3D unsharp masking, by section 6.3.2 of Smith's thesis: L* gains the contrast between the light
// and the smoothed light, and a* and b* grow with it.
#include "common/cie.glsl"
#include "common/texel.glsl"

uniform sampler2D u_light, u_smoothed;
noperspective in vec2 uv;
out vec4 result;

void main() {
    const float BLACK = 4.0 / 29.0;
    result = texel_at(u_light, uv);
#ifdef GRAY
    result.rgb = result.rrr;
#endif
    vec3 smoothed = finite_or_zero(texel_at(u_smoothed, uv)).xyz;
    float gain = smoothed.y, white = smoothed.z;
    // The source stage repairs what is not finite.
    if (gain == 0.0 || white <= 0.0 || floatBitsToUint(finite_or_zero(result)) != floatBitsToUint(result)) {
        return;
    }
    vec3 response = lab_response(TO_XYZ * result.rgb / (white * WHITE_XYZ)) - BLACK;
    float lightness = 116.0 * response.y;
    float scale = max(1.0 + gain * (lightness - smoothed.x) / max(lightness, 1e-3), 0.0);
    result.rgb = FROM_XYZ * (white * WHITE_XYZ * from_lab_response(BLACK + scale * response));
}
