// Value noise, from an integer hash so that every driver draws the same scene.

float hash(ivec2 cell) {
    uint bits = uint(cell.x) * 0x9e3779b1u ^ uint(cell.y) * 0x85ebca77u;
    bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
    return float(int(bits >> 8)) / 16777216.0;
}

float hash(float a, float b) {
    return hash(ivec2(floor(vec2(a, b))));
}

float noise(vec2 at) {
    ivec2 cell = ivec2(floor(at));
    vec2 t = smoothstep(0.0, 1.0, fract(at));
    return mix(mix(hash(cell), hash(cell + ivec2(1, 0)), t.x),
               mix(hash(cell + ivec2(0, 1)), hash(cell + ivec2(1, 1)), t.x), t.y);
}

float billows(vec2 at) {
    const mat2 NEXT_OCTAVE = mat2(1.8, 1.3, -1.3, 1.8);
    float sum = 0.0, weight = 0.53;
    for (int octave = 0; octave < 4; octave++) {
        sum += weight * noise(at);
        at = NEXT_OCTAVE * at;
        weight *= 0.5;
    }
    return sum;
}

// A jagged line between 0 and 1.
float crags(float x, int seed) {
    float sum = 0.0, weight = 0.55;
    for (int octave = 0; octave < 5; octave++) {
        int cell = int(floor(x));
        sum += weight * mix(hash(ivec2(cell, seed)), hash(ivec2(cell + 1, seed)), fract(x));
        x = 2.3 * x + 7.0;
        weight *= 0.46;
    }
    return sum;
}
