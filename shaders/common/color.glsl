// The working space is linear Rec.709. Colours outside it have negative components.

const float REFERENCE_WHITE_NITS = 203.0;

float luminance(vec3 rgb) {
    return dot(rgb, vec3(0.21263901, 0.71516868, 0.07219232));
}

float max3(vec3 v) {
    return max(v.x, max(v.y, v.z));
}

float min3(vec3 v) {
    return min(v.x, min(v.y, v.z));
}

// Moves a colour towards the grey of its own luminance until it fits, which keeps its hue.
vec3 into_gamut(vec3 rgb, float gray) {
    gray = clamp(gray, 0.0, 1.0);
    vec2 room = vec2(gray, 1.0 - gray);
    vec2 kept = room / max(vec2(gray - min3(rgb), max3(rgb) - gray), max(room, 1e-20));
    return mix(vec3(gray), rgb, min(kept.x, kept.y));
}
