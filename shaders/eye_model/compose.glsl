// Applies the natural model's maps to one pixel.
#include "analysis/state.glsl"
#include "common/color.glsl"
#include "common/eye.glsl"
#include "eye_model/model.glsl"
#include "eye_model/surround.glsl"

uniform sampler2D u_surround_map, u_veil_map;

// The stops that local adaptation adds to a pixel at `stops`, whose surround is at `surround`.
float local_adaptation(float stops, float surround) {
#ifdef GRADED
    // Only highlights: what is below reference white stays as it was graded.
    float above = surround - log2(REFERENCE_WHITE_NITS);
    return -COMPRESSION * 0.3 * (above + sqrt(above * above + 0.5));
#else
    // Near mid grey nothing needs compressing, and a screen wants a little more contrast than the
    // scene had. Shadows are lifted by a bounded amount, since their floor is noise.
    const float DARK_ONSET_STOPS = 4.0, MID_CONTRAST = 0.3, DEEPEST_STOPS = 6.0;
    // Gives bright texture in advance what the shoulder will take from it.
    const float HIGHLIGHT_DETAIL = 0.5;
    float above = surround - MID_GRAY_STOPS;
    float onset = above / (above > 0.0 ? LIGHT_ONSET_STOPS : DARK_ONSET_STOPS);
    onset = onset * onset / (1.0 + onset * onset);
    float taken = mix(-MID_CONTRAST, 1.0, onset) * above / (1.0 + max(-above, 0.0) / DEEPEST_STOPS);
    float detail = above > 0.0 ? HIGHLIGHT_DETAIL * onset * (stops - surround) : 0.0;
    return COMPRESSION * (detail - taken);
#endif
}

// Straight up to a knee, then bending towards 1 without reaching it.
float shoulder(float x) {
    const float KNEE = 0.25;
    float over = max(x - KNEE, 0.0);
    return min(x, KNEE) + over * (1.0 - KNEE) / (over + 1.0 - KNEE);
}

// Rolls off the largest channel, which keeps the hue. The luminance that this costs a bright colour
// is then partly bought back with white, as it is on film.
vec3 roll_off(vec3 rgb) {
    float largest = max(max3(rgb), 1e-20), level = max(luminance(rgb), 0.0);
    float top = shoulder(largest), scale = top / largest;
    float kept = level * scale;
    float whiteness = clamp((shoulder(level) - kept) / max(top - kept, 1e-6), 0.0, 1.0);
#ifdef GRADED
    // Fire and neon were graded to be saturated, and most of them fit under the peak.
    float intensity = level / (level + 2.0);
#else
    // A stained-glass window should keep its colours; only the sun and lamps go white.
    float intensity = (level + 7.0) / (level + 10.0);
#endif
#ifdef NIGHT_VISION
    // At night, lit windows and lamps are all the colour there is.
    intensity *= 1.0 - 0.7 * ADAPTED_ROD_SHARE;
#endif
    // Plain white would turn orange to salmon (the Abney effect), so the middle channel gets more.
    const float MIDDLE_GAIN = 0.5;
    float white = whiteness * whiteness * intensity, middle = MIDDLE_GAIN * (1.0 - white) / largest;
    return mix(rgb * scale, vec3(top), white * (1.0 + middle * rgb));
}

#ifdef VIEW
uniform int u_view;
uniform sampler2D u_scale;

vec3 view(vec2 at, float stops, float surround_stops, vec4 veil) {
    if (u_view == 9) return vec3(veil.a);
    if (u_view == 10) return veil.rgb / (0.1 + max3(veil.rgb));
    vec4 moments = textureLod(u_scale, at, 0.0);
    float scale_stops = moments.z > 0.0 ? mean_and_variance(moments).x : stops;
    float shown = GLOBAL_GAIN * exp2(u_view == 0 ? stops : u_view == 8 ? surround_stops : scale_stops);
    return vec3(shown / (1.0 + shown));
}
#endif

vec3 tone_map(vec3 nits, vec2 at) {
    float level = max(luminance(nits), BLACK_NITS), stops = log2(level);
    vec4 map = textureLod(u_surround_map, at, 0.0);
    float surround_stops = map.x * stops + map.y, shown_stops = stops + map.z * (stops - surround_stops);
#ifdef VIEW
    return view(at, stops, surround_stops, textureLod(u_veil_map, at, 0.0) * vec4(map.www, 1.0));
#endif
#ifdef LOCAL_ADAPTATION
    shown_stops += local_adaptation(stops, surround_stops);
#endif
    float shown = GLOBAL_GAIN * exp2(shown_stops);
    vec3 color = nits / level;
#ifdef NIGHT_VISION
    // Only the part of rod vision that the screen, being brighter, does not bring about itself.
    float rods = max(rod_share(level) - rod_share(shown * DISPLAY_PEAK_NITS), 0.0);
    const vec3 MOONLIGHT = vec3(0.72, 1.0, 1.82);
    color = mix(color, MOONLIGHT * max(luminance(color), 0.0), rods);
#endif
    vec3 rgb = color * shown;
#ifdef GLARE
    vec2 let_in = mix(vec2(1.0), model_bars.zw, greaterThan(abs(at - 0.5), model_bars.xy));
    float veil = level < 4.0 * BLACK_NITS ? map.w * let_in.x * let_in.y : map.w;
    rgb *= 1.0 - SCATTERED_SHARE * glaring_share(level);
    rgb += veil * textureLod(u_veil_map, at, 0.0).rgb;
#endif
    return roll_off(rgb);
}
