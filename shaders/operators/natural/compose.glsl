// Applies the natural model's maps to one pixel.
#include "operators/natural/model.glsl"
#include "operators/natural/surround.glsl"

uniform sampler2D u_surround_map, u_veil_map;

// How many stops the eye takes off a region whose surround is at `stops`.
float local_adaptation(float stops) {
#ifdef GRADED
    // Only highlights: what is below reference white stays as it was graded.
    float above = stops - log2(REFERENCE_WHITE_NITS);
    return u_compression * 0.5 * (above + sqrt(above * above + 0.5));
#else
    // Shadows are lifted by a bounded amount, since their floor is noise.
    const float DEEPEST_STOPS = 8.0;
    float above = stops - log2(ADAPTED_NITS);
    return u_compression * above / (1.0 + max(-above, 0.0) / DEEPEST_STOPS);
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
    return mix(rgb * scale, vec3(top), whiteness * (0.25 + 0.75 * whiteness));
}

#ifdef VIEW
uniform int u_view;
uniform sampler2D u_scale;

vec3 view(vec2 at, float stops, float surround_stops, vec4 veil) {
    if (u_view == 9) return vec3(veil.a);
    if (u_view == 10) return veil.rgb / (0.1 + max3(veil.rgb));
    vec4 moments = textureLod(u_scale, at, 0.0);
    float scale_stops = moments.z > 0.0 ? mean_and_variance(moments).x : stops;
    float shown = global_gain() * exp2(u_view == 0 ? stops : u_view == 8 ? surround_stops : scale_stops);
    return vec3(shown / (1.0 + shown));
}
#endif

vec3 tone_map(vec3 nits, vec2 at) {
    float level = max(luminance(nits), u_unmetered_nits), stops = log2(level);
    vec4 map = textureLod(u_surround_map, at, 0.0);
    float surround_stops = map.x * stops + map.y, shown_stops = map.z * stops + map.w;
#ifdef VIEW
    return view(at, stops, surround_stops, textureLod(u_veil_map, at, 0.0));
#endif
#ifdef LOCAL_ADAPTATION
    shown_stops -= local_adaptation(surround_stops);
#endif
    float shown = exp2(shown_stops);
    vec3 colour = nits / level;
#ifdef NIGHT_VISION
    // Only the part of rod vision that the screen, being brighter, does not bring about itself.
    float rods = max(rod_share(level) - rod_share(shown * u_shown_peak_nits), 0.0);
    const vec3 MOONLIGHT = vec3(0.72, 1.0, 1.82);
    colour = mix(colour, MOONLIGHT * max(luminance(colour), 0.0), rods);
#endif
    vec3 rgb = colour * shown;
#ifdef GLARE
    bool in_bar = level < 4.0 * u_unmetered_nits
               && (any(lessThan(at, PICTURE_BOUNDS.xy)) || any(greaterThan(at, PICTURE_BOUNDS.zw)));
    rgb *= 1.0 - u_scattered_share * glaring_share(level);
    rgb += in_bar ? vec3(0.0) : textureLod(u_veil_map, at, 0.0).rgb;
#endif
    return roll_off(rgb);
}
