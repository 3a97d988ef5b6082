// What premultiplied colour is divided by. Colour with no alpha is a glow, and stays as it is. The
// floor keeps a faint glow from becoming a lamp.
float coverage(float alpha) {
    return alpha > 0.0 ? clamp(alpha, 1.0 / 1024.0, 1.0) : 1.0;
}
