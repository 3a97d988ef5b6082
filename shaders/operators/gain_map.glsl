// ISO 21496-1. The gain is the ratio of the two renditions, so a share of it in stops is their
// weighted geometric mean.
#include "common/color.glsl"
#include "common/texel.glsl"

// Linear Rec.709, with SDR white at 1.
uniform sampler2D u_sdr_rendition;
uniform vec3 u_sdr_offset, u_hdr_offset, u_result_offset;
uniform float u_white_nits, u_weight;
// SDR white and the picture's largest value, as shares of the display's peak.
uniform float u_scale, u_peak;

// Brings u_peak down to 1. The knee is as many stops under 1 as u_peak is over it, and one stop
// at most, so a picture that nearly fits is nearly untouched.
vec3 rolled_off(vec3 rgb) {
    float knee = max(1.0 / u_peak, 0.5);
    float level = max(max3(rgb), knee), over = level - knee;
    float bend = 1.0 / (1.0 - knee) - 1.0 / (u_peak - knee);
    return rgb * (knee + over / (1.0 + bend * over)) / level;
}

vec3 tone_map(vec3 nits, vec2 at) {
    vec3 rgb = mat3(TO_GAIN_SPACE) * texel_at(u_sdr_rendition, at).rgb;
#ifdef WEIGHTED
    vec3 sdr = rgb + u_sdr_offset;
    vec3 hdr = mat3(TO_GAIN_SPACE) * nits / u_white_nits + u_hdr_offset;
    // A color outside the gain's primaries is negative in both.
    vec3 stops = mix(log2(max(abs(sdr), 1e-12)), log2(max(abs(hdr), 1e-12)), u_weight);
    rgb = sign(hdr) * exp2(stops) - u_result_offset;
#endif
    rgb *= u_scale;
#ifdef ROLL_OFF
    rgb = rolled_off(rgb);
#endif
    return mat3(FROM_GAIN_SPACE) * rgb;
}
