// Adds one band to the countershading profile: lines 7 to 11 of figure 7.7 in Krawczyk's thesis.
// Writes the level's signal with the profile so far in alpha, or at the finest level the picture.
#include "common/color.glsl"
#include "common/halve.glsl"

uniform sampler2D u_signal, u_wider, u_shown;
uniform float u_strength, u_sensitivity, u_peak_nits;
in vec2 uv;
out vec4 result;

// (7.6) to (7.8): the tallest band, in stops, that is not seen as a halo.
float visibility_limit(float shown_band, float surround_stops) {
    float contrast = exp2(abs(shown_band)) - 1.0;
    // CIE 19/2.
    float threshold = 0.05936 * pow(pow(1.639 / (u_peak_nits * exp2(surround_stops)), 0.4) + 1.0, 2.5);
    float sensitivity = u_sensitivity;
#ifdef BELOW_PEAK
    sensitivity = pow(sensitivity, 0.74 - 0.83 * pow(max(contrast / (2.0 + contrast), 1e-9), 0.35));
#endif
    float masking = pow(max(contrast / threshold, 1.0), 0.7);
    return log2(1.0 + threshold * masking / sensitivity);
}

// `room` is how far down and up it may go. A hard limit would show as a crease in a sky.
float held_within(float stops, vec2 room) {
    float limit = stops < 0.0 ? room.x : room.y;
    return stops * limit * inversesqrt(stops * stops + limit * limit + 1e-12);
}

void main() {
    const float DISPLAY_STOPS = 10.0;
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec4 own = texelFetch(u_signal, at, 0), wider = halved(u_wider, uv);
    vec2 level = own.xy / max(own.z, 1e-9), surround = wider.xy / max(wider.z, 1e-9);
    vec2 band = (level - surround) * min(8.0 * own.z, 1.0);
#ifdef KEEPS_NOTHING
    float lost = abs(band.x);
#else
    float lost = max(abs(band.x) - abs(band.y), 0.0);  // (7.3) and (7.5)
#endif
    float wanted = sign(band.x) * min(u_strength * lost, visibility_limit(band.y, surround.y));

    // Section 7.3.3: lightening and darkening each stop short of the display's range. A wide band
    // takes only part of what is left, so that texture can still be restored on top of it.
#ifdef FINEST
    const float SHARE = 0.9;
    vec3 rgb = texelFetch(u_shown, at, 0).rgb;
    float top = log2(max(max3(rgb), 1e-9));
#else
    const float SHARE = 0.4;
    float top = level.y;
#endif
    vec2 room = max(vec2(level.y + DISPLAY_STOPS, -top), 0.0);
    float profile = held_within(wider.w, 0.7 * room);
    profile += held_within(wanted, SHARE * (room + vec2(profile, -profile)));
#ifdef FINEST
    result = vec4(rgb * exp2(profile), 1.0);
#else
    result = vec4(own.xyz, profile);
#endif
}
