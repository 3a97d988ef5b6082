// Transfer functions, on 0..1 unless noted.
//
// Those that run for every pixel of every frame are minimax fits: on a software renderer
// pow() costs several times as much, and in float32 it is no more exact.

// SMPTE ST 2084. Within 0.004% above 0.01 cd/m², and exactly 0 at 0.
vec3 pq_to_nits(vec3 x) {
    vec3 p = 8.29667282 + x * (5829.5285 + x * (454651.221
           + x * (1893202.74 + x * (1498229.4 + x * 928133.698))));
    vec3 q = 1.0 + x * (1138.35907 + x * (112949.08
           + x * (33429.9869 + x * (-163075.639 + x * 63358.5307))));
    vec3 root = x * p / q;
    return root * root;
}

vec3 nits_to_pq(vec3 nits) {
    const float M1 = 2610.0 / 16384.0, M2 = 2523.0 / 32.0;
    const float C1 = 3424.0 / 4096.0, C2 = 2413.0 / 128.0, C3 = 2392.0 / 128.0;
    vec3 power = pow(clamp(nits / 10000.0, 1e-20, 1.0), vec3(M1));
    return pow((C1 + C2 * power) / (1.0 + C3 * power), vec3(M2));
}

// ITU-R BT.2100 on the 1,000 cd/m² display. The system gamma of 1.2 acts on luminance: on each
// channel it would redden skin. Signals a little above 1 are valid.
vec3 hlg_to_nits(vec3 x, vec3 luminance_weights) {
    const float A = 0.17883277, B = 0.28466892, C = 0.55991073;
    vec3 scene = mix((exp((x - C) / A) + B) / 12.0, x * x / 3.0, lessThanEqual(x, vec3(0.5)));
    return 1000.0 * pow(max(dot(scene, luminance_weights), 1e-20), 0.2) * scene;
}

// IEC 61966-2-1, within 0.0003%.
vec3 srgb_to_linear(vec3 x) {
    vec3 p = 0.000835546416 + x * (0.0393970699 + x * (0.604907965
           + x * (2.85259766 + x * 2.58159405)));
    vec3 q = 1.0 + x * (3.76347452 + x * (1.40796006 - x * 0.0921143542));
    return mix(p / q, x / 12.92, lessThanEqual(x, vec3(0.04045)));
}

// Within half a 16-bit code, and exactly 0 and 1 at the ends. It is a polynomial in the fourth root,
// with its even and odd powers apart.
vec3 linear_to_srgb(vec3 x) {
    vec3 root = sqrt(x);
    vec3 even = -0.0614321816 + 1.25127632 * root + 0.282245574 * x;
    vec3 odd = 0.163031445 - 0.569505298 * root - 0.0656153607 * x;
    return mix(min(even + odd * sqrt(root), 1.0), x * 12.92, lessThanEqual(x, vec3(0.0031308)));
}
