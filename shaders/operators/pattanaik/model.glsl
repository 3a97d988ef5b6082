// Hunt's receptors, as Pattanaik et al. use them. Each pair is for cones, then rods. See model.vert.

FLAT vec4 receptors, appearance;

// Half-saturation levels are kept to the power N.
const float N = 0.73;
#define HALF_SATURATION receptors.xy
#define PIGMENT receptors.zw
// The line from the scene's response to the display's.
#define SLOPE appearance.x
#define OFFSET appearance.y
// The half-saturation level of the display's viewer, over the display's peak.
#define DISPLAY_SIGMA appearance.z
// From the cones' slope to the power of colour ratios.
#define COLOR_SCALE appearance.w

// From 0 to 1, before bleaching.
vec2 excitation(vec2 nits, vec2 half_saturation) {
    vec2 power = pow(nits, vec2(N));
    return power / (power + half_saturation);
}
