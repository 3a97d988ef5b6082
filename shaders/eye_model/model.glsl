// What the natural model derives from the adapted level, once a pass: see model.vert.
// Levels are in stops: log2 of cd/m².

FLAT vec4 model_levels, model_settings;
// Half the width and height of what is surely not a black bar; then the share of the veil that the
// bars at the sides, and those above and below, let in.
FLAT vec4 model_bars;

// The scene's level that is shown as mid grey.
#define MID_GRAY_STOPS model_levels.x
// From cd/m² to the display's range, before local adaptation.
#define GLOBAL_GAIN model_levels.y
// How far above mid grey highlights are half held back.
#define LIGHT_ONSET_STOPS model_levels.z
// One over the luminance at which a source starts to show a veil.
#define PER_GLARE_THRESHOLD model_levels.w
#define COMPRESSION model_settings.x
#define DETAIL_GAIN model_settings.y
#define SCATTERED_SHARE model_settings.z
#define DISPLAY_PEAK_NITS model_settings.w

// The share of a pixel's light that is bright enough to scatter visibly.
float glaring_share(float nits) {
    // Held back at the top, or the sun would drown the whole picture.
    const float CEILING = 1500.0;
    float excess = max(nits * PER_GLARE_THRESHOLD - 1.0, 0.0), onset = excess / (1.0 + excess);
    return onset * onset * inversesqrt(1.0 + excess / CEILING);
}
