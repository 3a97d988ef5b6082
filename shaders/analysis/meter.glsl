// What the meter knows after a frame, and how a row of two texels holds it.

struct Meter {
    // This frame's log average.
    float frame_nits;
    // The level that the eye has reached, and the share of vision that is the rods' there.
    float adapted_nits, rod_share;
    // How far a statistic should move from its last value to this frame's: 1 on a cut.
    float step;
    // The next two are smoothed over time. The brightest sizeable area:
    float peak_nits;
    // The share of the frame that is not black.
    float lit_share;
    // From 0 to 1: how far the change since the last frame is one gain on the whole picture.
    float fade;
    // The view's speed, in cells of the meter's grid a frame.
    float pan_cells;
};

// What the widest bars leave: 2.39:1 inside 9:16. Less is a lone object on black.
const float LEAST_PICTURE_SHARE = 0.23;

Meter read_meter(sampler2D state) {
    vec4 levels = texelFetch(state, ivec2(0, 0), 0), shot = texelFetch(state, ivec2(1, 0), 0);
    return Meter(levels[0], levels[1], levels[2], levels[3], shot[0], shot[1], shot[2], shot[3]);
}

vec4 meter_texel(Meter m, int index) {
    if (index == 0) return vec4(m.frame_nits, m.adapted_nits, m.rod_share, m.step);
    return vec4(m.peak_nits, m.lit_share, m.fade, m.pan_cells);
}
