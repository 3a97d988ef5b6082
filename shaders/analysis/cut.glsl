// Tells a cut from a pan, a fade, and something that moves within the view.
#include "analysis/match.glsl"

struct Transition {
    bool cut;
    // As in `Meter`.
    float fade, pan_cells;
};

// The length of the shift that best lines this frame up with the last; negative if none does.
float pan_length(sampler2D matches) {
    // Of so many shifts some will fit by chance, so the levels must agree as well as the pattern,
    // and half of the view must be in both frames.
    const float LEAST_AGREEMENT = 0.8, MAX_CHANGE_STOPS = 0.5, LEAST_OVERLAP = 0.5;
    ivec2 reach = textureSize(matches, 0) / 2;
    float best = LEAST_AGREEMENT, cells = -1.0;
    for (int y = -reach.y; y <= reach.y; y++) {
        for (int x = -reach.x; x <= reach.x; x++) {
            Match match = read_match(matches, ivec2(x, y));
            vec2 overlap = 1.0 - abs(vec2(x, y)) / vec2(2 * reach);
            if (match.agreement > best && abs(match.change_stops) < MAX_CHANGE_STOPS
                && overlap.x * overlap.y >= LEAST_OVERLAP) {
                best = match.agreement;
                cells = length(vec2(x, y));
            }
        }
    }
    return cells;
}

// `jump_stops` is the change of the log average, which is a cut from `cut_stops` up unless the
// view explains it.
Transition transition(sampler2D matches, float jump_stops, float cut_stops, float last_pan_cells) {
    const float STILL_SHARE = 0.4, WHIP_CELLS = 4.0, WHIP_DECAY = 0.8;
    Match unshifted = read_match(matches, ivec2(0));
    // With no lit cell in common, one of the two frames is black.
    if (unshifted.still_share < 0.0) return Transition(true, 0.0, 0.0);

    float pan_cells = pan_length(matches);
    // Much of the view stays, as when a lamp comes on or a tunnel's walls go by.
    if (pan_cells >= 0.0 || unshifted.still_share > STILL_SHARE) {
        return Transition(false, unshifted.fade, max(pan_cells, 0.0));
    }
    // At its fastest, a whip pan leaves too little in common to line up.
    if (last_pan_cells >= WHIP_CELLS) return Transition(false, 0.0, WHIP_DECAY * last_pan_cells);
    // Movement lowers the agreement too, but it does not make the level jump.
    float needed = mix(0.45, 0.8, smoothstep(0.5, 2.0, jump_stops));
    return Transition(jump_stops > cut_stops || unshifted.agreement < needed, unshifted.fade, 0.0);
}
