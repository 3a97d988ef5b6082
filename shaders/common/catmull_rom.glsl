// The weights of samples at distances `x`. They are positive below 1, in the central lobe.
vec4 catmull_rom(vec4 x) {
    x = min(x, 2.0);
    return mix(((2.5 - 0.5 * x) * x - 4.0) * x + 2.0, (1.5 * x - 2.5) * x * x + 1.0,
               lessThan(x, vec4(1.0)));
}
