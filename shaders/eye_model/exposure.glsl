// What follows from the adapted level. It is the same for every pixel, so `exposure.vert` works it
// out once a pass.

struct Exposure {
    // From cd/m² to the tone curve's input, where 1 is the display's peak; and that in stops.
    float gain, gain_stops;
    // The luminance that this gain brings to the peak.
    float white_nits;
    // What the gain will be once the eye has adapted to this frame, in stops.
    float settled_gain_stops;
    // One over the luminance at which a source starts to show a veil.
    float per_glare_threshold;
    // From 0 to 1: how far the display's headroom lets a grade be shown as it is.
    float faithfulness;
    // Half the width and height of what is surely not a black bar.
    vec2 picture_reach;
    // The share of the veil that the bars at the sides, and those above and below, let in.
    vec2 bar_openness;
};

FLAT Exposure exposure;

uniform float u_peak_nits;
