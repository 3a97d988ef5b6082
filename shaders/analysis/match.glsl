// How well this frame's grid agrees with the last one's, at one shift between them.

struct Match {
    // The correlation of their patterns of light and dark.
    float agreement;
    // The mean change of a cell.
    float change_stops;
    // From 0 to 1: how far the change is one gain on the whole picture.
    float fade;
    // The share of the cells that stayed as they were; negative if no lit cell is in both.
    float still_share;
};

// A cell that is mostly bar or hole says little.
const float MIN_COVERAGE = 0.25;

vec4 match_texel(Match m) {
    return vec4(m.agreement, m.change_stops, m.fade, m.still_share);
}

// The shift of zero is the middle texel.
Match read_match(sampler2D matches, ivec2 shift) {
    vec4 texel = texelFetch(matches, textureSize(matches, 0) / 2 + shift, 0);
    return Match(texel[0], texel[1], texel[2], texel[3]);
}
