// The local-adaptation, acuity and glare maps, which two textures of the base level's size hold.
// They are coefficients that each pixel applies to its own level, so edges stay sharp.

struct Maps {
    // A pixel at l stops has its surround at slope·l + offset.
    float surround_slope, surround_offset;
    // The factor on the pixel's difference from its surround. Lost acuity makes it less than 1.
    float detail_gain;
    // The veil of glare, where 1 is the display's peak.
    vec3 veil;
    // The share of sharpness that is lost, for the debug view.
    float blur;
};

// The veil is split. Its strength is filtered with the rest; its colour varies so slowly that it
// can be read unfiltered, which is cheaper.
void write_maps(Maps maps, out vec4 filtered, out vec4 unfiltered) {
    float strength = maps.veil.r + maps.veil.g + maps.veil.b;
    filtered = vec4(maps.surround_slope, maps.surround_offset, maps.detail_gain, strength);
    unfiltered = vec4(maps.veil / max(strength, 1e-30), maps.blur);
}

Maps read_maps(sampler2D filtered, sampler2D unfiltered, vec2 at) {
    vec4 first = textureLod(filtered, at, 0.0), second = textureLod(unfiltered, at, 0.0);
    return Maps(first[0], first[1], first[2], first[3] * second.rgb, second.a);
}
