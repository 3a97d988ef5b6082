// Where an upright position lies in the stored picture.

vec2 stored_position(vec2 at) {
#ifdef FLIP_X
    at.x = 1.0 - at.x;
#endif
#ifdef FLIP_Y
    at.y = 1.0 - at.y;
#endif
#ifdef TRANSPOSE
    at = at.yx;
#endif
    return at;
}
