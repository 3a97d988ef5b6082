// The gain for each level below white, by (4.15) and (4.16) of Skjerven's thesis.
#include "common/eye.glsl"

uniform float u_peak_nits;
out float result;

// Of log2 cd/m². It rises from 10⁻⁹ cd/m² to 1,885.
float brightness(float stops) {
    return (6.1 - 1.5 * LOG10_OF_2 * stops) * exp2(0.338 * stops * exp2(0.034 * stops));
}

void main() {
    const float ROOM_PEAK_NITS = 1000.0, LOWEST_STOPS = -29.0;
    // A brighter display than the room shows the room as it is.
    float room = log2(ROOM_PEAK_NITS), display = min(log2(u_peak_nits), room);
    float below_white = TABLE_STOPS * floor(gl_FragCoord.x) / float(ENTRIES - 1);
    float wanted = brightness(room - below_white) * brightness(display) / brightness(room);
    float low = LOWEST_STOPS, high = display;
    for (int halving = 0; halving < 20; halving++) {
        float middle = 0.5 * (low + high);
        if (brightness(middle) < wanted) low = middle;
        else high = middle;
    }
    result = exp2(high + below_white) / u_peak_nits;
}
