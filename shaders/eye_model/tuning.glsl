// Every constant of the natural model that was chosen by eye or by measurement.
//
// Levels are in stops. On the tone curve, 0 stops is the display's peak.

#ifdef GRADED
#define BY_LIGHT(graded, scene) graded
#else
#define BY_LIGHT(graded, scene) scene
#endif

// ---- Exposure, in scene light

// What the adapted level is shown as, where 1 is reference white.
const float MID_GRAY = 0.192;
// Adaptation is never whole: beside a lit room, starlight is this much dimmer and noon brighter.
const float NIGHT_STOPS = 3.0;
const float NOON_STOPS = 0.4;
// The levels, in log2 cd/m², of starlight, a lit room and noon.
const float STARLIGHT_LEVEL = -11.0;
const float ROOM_LEVEL = 5.0;
const float NOON_LEVEL = 12.0;

// ---- Low-key scenes, in which the log average lies far below what there is to see

// A region with less variance than this, in stops², is plain.
const float PLAIN_VARIANCE = 0.45;
// A plain region is a backdrop, unless it is this far above the log average: partly, then wholly.
const float BACKDROP_FROM_STOPS = 1.0;
const float BACKDROP_TO_STOPS = 4.0;
// How much a backdrop counts in finding the subject's level.
const float BACKDROP_WEIGHT = 0.2;
// Nothing counts as brighter than this above the log average: beyond it is a lamp.
const float SUBJECT_TOP_STOPS = 6.0;
// How far the subject lies above the log average in an ordinary room, with its plain walls.
const float SUBJECT_ONSET_STOPS = 0.72;
// Beyond that the picture is dimmed: by most of the limit after one ramp.
const float SUBJECT_RAMP_STOPS = 0.8;
const float SUBJECT_LIMIT_STOPS = 2.5;
// Scattered light keeps any eye from adapting further than this below the sizeable bright areas.
const float SCATTER_STOPS = 3.5;
// A flame is this far above the log average: partly, then wholly.
const float FLAME_FROM_STOPS = 11.3;
const float FLAME_TO_STOPS = 13.3;
// Flames cover this share of the view. Less is a stray pixel, a small lamp or the sun.
const float FLAMES_FROM_SHARE = 0.00012;
const float FLAMES_TO_SHARE = 0.0004;
// A wide area that is this far above the log average is a window, and not a flame.
const float WINDOW_FROM_STOPS = 9.5;
const float WINDOW_TO_STOPS = 11.5;
// A flame's light falls off, so that levels spread by this much. The sun's does not.
const float FALLOFF_FROM_STOPS = 1.4;
const float FALLOFF_TO_STOPS = 2.2;
// How much such a scene is dimmed.
const float FLAMES_DIMMING_STOPS = 1.8;

// ---- Local adaptation

// The share of each band that counts as detail, from scales 2-3 to 7-8. Wide bands are lighting.
const float BAND_WEIGHTS[6] = float[](1.0, 1.0, 1.0, 0.7, 0.3, 0.0);
// How much detail is raised, at `detail` 1. A colourist has already added what they wanted.
const float DETAIL_GAIN = BY_LIGHT(0.16, 0.29);
// Variation this faint, in stops², is noise, banding or a codec's blocks, and is not raised.
const float NOISE_VARIANCE = 0.004;
// How far to look for the sides of an edge, in whole texels of the wider scale.
const float SIDE_REACH = 2.0;
// A region is half an edge at this variance, in stops², plus this many times its smoothest side's.
const float EDGE_VARIANCE = BY_LIGHT(0.18, 0.13);
const float BUSY_RATIO = BY_LIGHT(0.0, 1.8);
// However mild, it is half an edge at this many times its smoothest side's variance.
const float EDGE_RATIO = 40.0;
// No side counts as smoother than this, in stops².
const float SMOOTH_VARIANCE = 0.0001;

// ---- The tone curve

// The curve takes the most saturated colours as this much brighter than their luminance, which
// gives their largest channel the room that it needs.
const float SATURATION_STOPS = BY_LIGHT(2.0, 1.0);
// Below the knee the curve is fixed; above it, it is fitted to the shot.
const float KNEE_STOPS = BY_LIGHT(-2.95, -2.75);
// What the fitted part rises to. The roll-off then brings that under the peak.
const float CEILING_STOPS = BY_LIGHT(0.15, 0.02);
// The fitted part is never steeper than this.
const float STEEPEST_SLOPE = 1.0;
// It is never flatter than this, so that a brighter thing stays brighter.
const float FLATTEST_SLOPE = BY_LIGHT(0.06, 0.09);
// A level's claim on the range is its share of the picture to this power, times `compression`.
const float CLAIM_POWER = BY_LIGHT(0.75, 0.65);
// Levels with a smaller share than this in a stop, such as a lamp's, claim next to nothing.
const float SLIGHT_SHARE = BY_LIGHT(0.007, 0.002);
// So much of the picture, at its bright end, may pass the ceiling.
const float TOP_SHARE = BY_LIGHT(0.012, 0.0015);
// So much of the slope that is given to levels beyond that end comes out of the picture's range.
const float RESERVED_SHARE = BY_LIGHT(1.0, 0.15);
// Those levels get this much more slope for nothing, so that the sun and lamps stand out white.
const float LAMP_SLOPE = BY_LIGHT(0.0, 0.2);
// The claim of a level that nothing has, which keeps room for what may come into view.
const float EMPTY_CLAIM = BY_LIGHT(0.07, 0.11);
// That claim halves over this many stops above the knee, which keeps contrast in faces.
const float EMPTY_HALVING_STOPS = BY_LIGHT(2.2, 2.0);
// The histogram is blurred by this standard deviation, so that the slope changes gently.
const float HISTOGRAM_BLUR_STOPS = BY_LIGHT(0.55, 0.9);

// Graded light: a bright shot is eased down by up to this, to make room for its highlights.
const float EASING_STOPS = 0.3;
// Half of that is reached when the log average is this share of the display's peak.
const float EASING_HALFWAY = 0.2;

// Graded light: from this display peak up, and on any HDR surface, a shot that fits is shown exactly
// as graded. At reference white nearly every shot has something brighter, so room is always kept.
const float FAITHFUL_PEAK_NITS = 400.0;
// On such a display the curve is wholly fitted once the shot passes the peak by this much.
const float OVERSHOOT_STOPS = 1.5;
// Until then it is straight up to the peak, and has this slope above, for lamps and glints.
const float FAITHFUL_SLOPE = 0.3;
// The knee comes down from the peak by this share of what the shot passes it by.
const float KNEE_PER_OVERSHOOT = 0.7;
// Claims halve so many times from the knee to the shot's bright end, which makes a shoulder.
const float SHOULDER_HALVINGS = 2.0;

// Scene light: the slope that is added at mid grey, times `compression`. A screen is dimmer than
// the scene was, and so wants more contrast.
const float MID_CONTRAST = 0.3;
// This far below mid grey, shadows begin to be lifted.
const float SHADOW_ONSET_STOPS = 4.0;
// They are lifted by at most this, times `compression`, since their floor is noise.
const float SHADOW_LIFT_STOPS = 6.0;

// ---- Temporal adaptation of the tone curve

// How many times slower than the eye the curve follows the shot.
const float CURVE_LAG = BY_LIGHT(4.0, 1.5);
// No level moves faster than this, in codes a second of the eye's time. At the default
// `adaptation_time` and 24 frames a second, 19 is 0.32 codes a frame.
const float CURVE_CODES_PER_SECOND = BY_LIGHT(19.0, 240.0);

// ---- Glare

// Light scatters visibly from here up: in cd/m² if graded, and else in times the adapted level.
// It rises with the display's headroom, since a bright display makes real glare.
const float GLARE_THRESHOLD = BY_LIGHT(1000.0, 40.0);
// Sources are held back from this many times the threshold, or the sun would drown the picture.
const float GLARE_CEILING = 1500.0;
// The share of that light that scatters, at `glare_strength` 1. A film has lens glare already.
const float SCATTERED_SHARE = BY_LIGHT(0.02, 0.05);
// How it is shared among scales 3 to 8. Halving with each octave, the veil falls as 1/angle³.
const float GLARE_WEIGHTS[6] = float[](0.22, 0.25, 0.22, 0.16, 0.10, 0.05);
// The eye adapts to a veil above this share of the peak, or a large window would wash itself out.
const float VEIL_ONSET = 0.06;
// The veil keeps this far from a black bar's edge, as a share of the frame.
const float BAR_MARGIN = 0.006;

// ---- Acuity and night vision

// The screen's own shadows, as a share of its peak. What an eye would miss there is not blurred.
const float SCREEN_SHADOW = 0.02;
// The colour of what rods see, with a luminance of 1.
const vec3 MOONLIGHT = vec3(0.72, 1.0, 1.82);

// ---- Roll-off

// The largest channel is exact up to this share of the peak, and then bends towards it.
const float ROLL_OFF_KNEE = BY_LIGHT(0.85, 0.75);
// Without local adaptation there is no tone curve, and the roll-off does all the work from here.
const float PLAIN_KNEE = 0.25;
// How white the very brightest colours turn. Fire and neon were graded to be saturated.
const float WHITENING = BY_LIGHT(0.8, 1.0);
// The share of that for a hue with no luminance. White turns a deep blue violet.
const float DARK_HUE_WHITENING = 0.3;
// The share of that which is given up at night, when lamps are all the colour there is.
const float NIGHT_COLOR = 0.7;
// Plain white would turn orange to salmon (the Abney effect), so the middle channel gets more.
const float MIDDLE_CHANNEL_GAIN = 0.5;
