// Ward trims the counts in rounds. He ends at slopes of min(scale · count, 1), with the scale
// at which they fill the display's range. This is that scale if just the bins fuller than this one
// are at the ceiling. A wrong guess gives too little, so the greatest of them is the answer.
#include "operators/histogram/counts.glsl"

out float result;

void main() {
    int guess = int(gl_FragCoord.x);
    float fullest_free = count(guess), free = 0.0, bins_left = u_display_stops / BIN_STOPS;
    for (int bin = 0; bin < LEVEL_BINS; bin++) {
        float share = count(bin);
        bool capped = bin != guess && share > fullest_free;
        bins_left -= float(capped);
        free += capped ? 0.0 : share;
    }
    result = bins_left / free;
}
