// The frameworks, and how each level belongs to them.
#include "operators/lightness/gaussians.glsl"

uniform sampler2D u_anchors;

struct Framework {
    // Levels belong to it wholly at its `foot`.
    float center, foot, anchor, strength;
};

float global_anchor() {
    return texelFetch(u_anchors, ivec2(FRAMEWORKS, 0), 0).y;
}

Framework framework(int i) {
    const float MIN_AREA = 0.005;
    vec4 texel = texelFetch(u_anchors, ivec2(i, 0), 0);
    float top = global_anchor();
    // The one that holds the picture's white is strong, however small and plain it is.
    float highest = max(1.0 - abs(texel.y - top), 0.0) * min(texel.w / MIN_AREA, 1.0);
    // Near that white a framework reaches further down, so that light greys keep their true steps.
    float foot = texel.x - 0.8 * smoothstep(top - 3.0, top - 1.0, texel.x);
    return Framework(texel.x, foot, min(texel.y, top), texel.z + highest + 1e-9);
}

#ifdef THESIS

// How `level` belongs to each framework: (5.1), times its strength.
void weigh(float level, out float weights[FRAMEWORKS]) {
    load_centers();
    float sigma = framework_sigma();
    for (int i = 0; i < FRAMEWORKS; i++) {
        weights[i] = gaussian(i, level, sigma) * texelFetch(u_anchors, ivec2(i, 0), 0).z + 1e-35;
    }
}

#else

// Adds the weights of the frameworks on one `side` of `level`, -1 or 1, from the farthest inwards.
// A strong framework hides those behind it, as it would on a wire that each feeds by its strength.
void weigh_side(float level, int side, inout float weights[FRAMEWORKS]) {
    const float CONDUCTANCE = 20.0;
    float total = 0.0, last_stops = 0.0, own[FRAMEWORKS], kept[FRAMEWORKS];
    for (int n = 0; n < FRAMEWORKS; n++) {
        Framework f = framework(side < 0 ? n : FRAMEWORKS - 1 - n);
        float stops = max(float(side) * (f.foot - level), 0.0);
        kept[n] = 1.0 / (1.0 + total * abs(last_stops - stops));
        own[n] = (f.foot > level) == (side > 0) ? CONDUCTANCE * f.strength : 0.0;
        total = total * kept[n] + own[n];
        last_stops = stops;
    }
    float reaching = 1.0 / (1.0 + total * last_stops);
    for (int n = FRAMEWORKS - 1; n >= 0; n--) {
        weights[side < 0 ? n : FRAMEWORKS - 1 - n] += own[n] * reaching;
        reaching *= kept[n];
    }
}

// How `level` belongs to each framework: wholly at a strong one's foot, and linearly from one to
// the next. The Gaussians of (5.1) leak one framework's anchor into all the others, so that neither
// white nor the Gelb room holds.
void weigh(float level, out float weights[FRAMEWORKS]) {
    for (int i = 0; i < FRAMEWORKS; i++) {
        weights[i] = 0.0;
    }
    weigh_side(level, -1, weights);
    weigh_side(level, 1, weights);
}

#endif

// For the level of the texel being drawn.
float[FRAMEWORKS] probabilities() {
    float weights[FRAMEWORKS], total = 0.0;
    weigh(level_at(floor(gl_FragCoord.x)), weights);
    for (int i = 0; i < FRAMEWORKS; i++) {
        total += weights[i];
    }
    for (int i = 0; i < FRAMEWORKS; i++) {
        weights[i] /= total;
    }
    return weights;
}
