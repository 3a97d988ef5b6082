// What depends on the adapted level alone, which `key.vert` works out once a pass.

struct Key {
    // (4.11).
    float value;
    // From cd/m² to the relative luminance Yr.
    float to_relative;
    // The place among the scales of the Gaussian nearest to the eye's transfer function (4.10).
    float glare_scale;
};

FLAT Key key;
