// Models of the eye. Equation numbers are those of Krawczyk's thesis (2007).

const float LOG10_OF_2 = 0.30103;

// (4.15): the blue shift of what rods see.
const vec3 ROD_TINT = vec3(1.05, 0.97, 1.27);

// (4.7): the share of vision that is the rods'.
float rod_share(float nits) {
    return 0.04 / (0.04 + nits);
}

// (4.5) and (4.12): how far the eye closes on a new level in `seconds`.
float adaptation_step(float nits, float seconds) {
    const float CONE_SECONDS = 0.1, ROD_SECONDS = 0.4;
    return 1.0 - exp(-seconds / mix(CONE_SECONDS, ROD_SECONDS, rod_share(nits)));
}

// (4.8) and (4.9): the extent s, in degrees, of the blur that hides what cannot be resolved.
// Valid from 0.0001 cd/m².
float acuity_extent_degrees(float log2_nits) {
    float cycles_per_degree = 17.25 * atan(1.4 * LOG10_OF_2 * log2_nits + 0.35) + 25.72;
    return 1.0 / (1.86 * cycles_per_degree);
}

// (4.10).
float pupil_millimeters(float nits) {
    return 4.9 - 3.0 * tanh(0.4 * LOG10_OF_2 * log2(nits) + 1.0);
}

// (4.11).
float key_value(float nits) {
    return 1.03 - 2.0 / (2.0 + LOG10_OF_2 * log2(nits + 1.0));
}
