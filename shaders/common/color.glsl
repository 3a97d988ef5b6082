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
