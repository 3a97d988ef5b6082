// Fits a colour into the display's colour volume. Luminance leads: it is kept, and saturation is
// given up, along a path on which the hue looks the same.
#include "analysis/gamut.glsl"
#include "common/color.glsl"

// A vivid red or blue looks twice as bright as a grey of its luminance (Helmholtz and Kohlrausch).
const float VIVID_STOPS = 1.0;
// A colour gets this share of that, times the square of its vividness, and at most all.
const float VIVID_SHARE = 1.6;
// A colour is left alone until its largest channel has used this share of the room above its grey.
const float SATURATION_KNEE = 0.9;
// That room ends short of the peak, so that no channel of a colour clips.
const float COLOR_CEILING = 0.988;
// Adding plain grey turns blue to violet and red to pink (Abney). So the grey for a blue lacks this
// much red, and that for a red this much blue. They are fitted to hold the hue in Oklab.
const float BLUE_TINT = 0.82, RED_TINT = 0.5;
// The share of those tints that is gone at the peak.
const float TINT_FADING = 0.55;
// The grey for a bright orange lacks more blue still, so that it goes to white by way of yellow
// (Bezold and Brücke).
const float YELLOWING = 4.0;

// What the fit needs to know of a colour. A gain changes none of it but `per_largest`, so an
// operator can work it out while it waits for one.
struct Hue {
    // One over the largest channel.
    float per_largest;
    // From 0 for a grey to 0.93 for a pure blue: how far luminance lies under the largest channel.
    float vividness;
    // From 0 to 1. Skin is none of these. Red takes in orange and yellow.
    float blue, red, orange;
};

// `level` is the colour's luminance, and above 0.
Hue hue_of(vec3 light, float level) {
    vec3 signed_rgb = to_display(light), rgb = max(signed_rgb, 0.0);
    float per_largest = 1.0 / max(max3(rgb), level);
    float blue = max(rgb.b - 4.0 * rgb.r - rgb.g, 0.0), red = max(rgb.r - 6.0 * rgb.b, 0.0);
    // A flame beyond the gamut may have no green. Its negative blue tells it from a red light.
    float yellow = max(rgb.g, signed_rgb.g - rgb.g - 3.0 * signed_rgb.b);
    return Hue(per_largest, 1.0 - level * per_largest, blue * per_largest, red * per_largest,
               min(red, 8.0 * yellow) * per_largest);
}

// By how much to dim a vivid colour that passes the `peak`, before the tone curve: VIVID_STOPS at
// most. Without it, a red light would turn pink.
float vivid_stops(Hue hue, float peak) {
    float share = min(VIVID_SHARE * hue.vividness * hue.vividness, 1.0);
    return VIVID_STOPS * share * max(1.0 - peak * hue.per_largest, 0.0);
}

// The gain that leaves `value` alone up to the `knee`, and then bends it towards 1.
float shoulder_gain(float value, float knee) {
    float held = max(value, knee), rest = 1.0 - knee, stretched = held + (rest - knee);
    return (stretched - rest * rest) / (stretched * held);
}

// What to add to the grey at `level`, in the display's primaries. It has no luminance.
vec3 tint_for(Hue hue, float level, float room) {
    float fading = 1.0 - TINT_FADING * level, reach = level * room;
    float less_red = reach * fading * BLUE_TINT * hue.blue;
    float less_blue = reach * (fading * RED_TINT * hue.red + level * YELLOWING * hue.orange);
    less_blue = min(less_blue, 0.95 * level);
    vec3 weights = display_luminance_weights();
    float more_green = dot(vec2(less_red, less_blue), weights.rb / weights.g);
    return vec3(-less_red, more_green, -less_blue);
}

// Moves `light` towards a tinted grey until it fits. `level` is its luminance, from 0 to
// the display's peak of 1.
vec3 into_color_volume(vec3 light, float level, Hue hue) {
    float room = max(COLOR_CEILING - level, 1e-6);
    vec3 rgb = to_display(light), tint = tint_for(hue, level, room);
    vec3 gray = level + tint, chroma = rgb - gray;
    // A yellowed grey has too little blue to bring in a wide orange, which would go all the way to
    // mustard. What is left of its negative blue has next to no luminance, and is cut.
    vec3 depth = vec3(gray.rg, max(gray.b, (1.0 - RED_TINT) * level)) + 1e-20;
    // The share of the chroma that fits under the ceiling, and that which fits above black.
    float under = shoulder_gain(max3(chroma / (room - tint)), SATURATION_KNEE);
    float above = min3(depth / max(depth - rgb, 1e-30));
    rgb = gray + min(under, above) * chroma;
    return from_display(vec3(rgb.rg, max(rgb.b, 0.0)));
}
