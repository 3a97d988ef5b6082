// One band of the countershading profile: lines 7 to 11 of figure 7.7 in Krawczyk's thesis.

// The next wider level's signal, with the profile so far in alpha.
uniform sampler2D u_wider;
uniform float u_strength, u_log_sensitivity, u_log_peak_nits;

// (7.6) to (7.8): the tallest band, in stops, that is not seen as a halo.
float visibility_limit(float shown_band, float surround_stops) {
    float contrast = max(exp2(abs(shown_band)) - 1.0, 1e-9);
    // CIE 19/2. Products of powers are sums of logarithms here.
    float dimness = log2(1.639) - u_log_peak_nits - surround_stops;
    float threshold = log2(0.05936) + 2.5 * log2(exp2(0.4 * dimness) + 1.0);
    float sensitivity = u_log_sensitivity;
#ifdef BELOW_PEAK
    sensitivity *= 0.74 - 0.83 * pow(contrast / (2.0 + contrast), 0.35);
#endif
    float masking = 0.7 * max(log2(contrast) - threshold, 0.0);
    return log2(1.0 + exp2(threshold + masking - sensitivity));
}

// `room` is how far down and up it may go. A hard limit would show as a crease in a sky.
float held_within(float stops, vec2 room) {
    float limit = stops < 0.0 ? room.x : room.y;
    return stops * limit * inversesqrt(stops * stops + limit * limit + 1e-12);
}

// The profile with the band between the signals `own` and `wider` added. By section 7.3.3 it stops
// short of the display's range: the band takes a `share` of what is left, with `top_stops` shown.
float with_band(vec4 own, vec4 wider, float top_stops, float share) {
    const float DISPLAY_STOPS = 10.0;
    vec2 level = own.xy * (1.0 / max(own.z, 1e-9));
    vec2 surround = wider.xy * (1.0 / max(wider.z, 1e-9));
    vec2 band = (level - surround) * min(8.0 * own.z, 1.0);
#ifdef KEEPS_NOTHING
    float lost = abs(band.x);
#else
    float lost = max(abs(band.x) - abs(band.y), 0.0);  // (7.3) and (7.5)
#endif
    float wanted = sign(band.x) * min(u_strength * lost, visibility_limit(band.y, surround.y));
    vec2 room = max(vec2(level.y + DISPLAY_STOPS, -top_stops), 0.0);
    float profile = held_within(wider.w, 0.7 * room);
    return profile + held_within(wanted, share * (room + vec2(profile, -profile)));
}
