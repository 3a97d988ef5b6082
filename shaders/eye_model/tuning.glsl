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

// Where the scale is unknown, the eye adapts to no level below this many stops under the file's own
// mid grey. The log average of an ordinary photograph is about that near.
const float ADAPTATION_REACH_STOPS = 3.0;
// A file may just have a small unit. So the eye does go on until the brightest area is this far
// above its level, and it never stops more than so far short of the log average.
const float BRIGHTEST_STOPS = 5.4;
const float MAX_SHORTFALL_STOPS = 4.0;
// No picture is meant to lie this far under mid grey. The shortfall shrinks to nothing on the way.
const float SMALL_UNIT_STOPS = 13.5;
// Scattered light keeps any eye from adapting further than this below the sizeable bright areas.
const float SCATTER_STOPS = 3.5;

// ---- Local adaptation

// The share of each band that counts as detail, from scales 2-3 to 7-8. Wide bands are lighting.
const float BAND_WEIGHTS[6] = float[](1.0, 1.0, 1.0, 0.6, 0.2, 0.0);
// How much detail is raised, at `detail` 1. A colourist has already added what they wanted.
const float DETAIL_GAIN = BY_LIGHT(0.07, 0.27);
// Variation this faint, in stops², is noise, banding or a codec's blocks, and is not raised.
const float NOISE_VARIANCE = 0.004;
// How far to look for the sides of an edge, in whole texels of the wider scale.
const float SIDE_REACH = 2.0;
// A region is half an edge at this variance, in stops², plus this many times its smoothest side's.
const float EDGE_VARIANCE = BY_LIGHT(0.18, 0.1);
const float BUSY_RATIO = BY_LIGHT(0.0, 1.8);
// However mild, it is half an edge at this many times its smoothest side's variance.
const float EDGE_RATIO = BY_LIGHT(12.0, 20.0);
// No side counts as smoother than this, in stops².
const float SMOOTH_VARIANCE = 0.0001;

// ---- The tone curve

// Below the knee the curve is fixed; above it, it is fitted to the shot.
const float KNEE_STOPS = BY_LIGHT(-3.4, -2.75);
// What the fitted part rises to at the shot's bright end, if that is white.
const float CEILING_STOPS = BY_LIGHT(0.07, 0.0);
// An end that passes the peak by less than this stays lower, by this slope, so that a fade shows.
const float BRILLIANT_STOPS = 3.0;
const float CEILING_SLOPE = BY_LIGHT(0.06, 0.0);
// The fitted part is never steeper than this.
const float STEEPEST_SLOPE = 1.0;
// It is never flatter than this, so that a brighter thing stays brighter.
const float FLATTEST_SLOPE = BY_LIGHT(0.06, 0.09);
// A level's claim on the range is its share of the picture to this power, times `compression`.
const float CLAIM_POWER = BY_LIGHT(0.75, 0.65);
// So much of the picture lies beyond its bright end.
const float TOP_SHARE = BY_LIGHT(0.0004, 0.006);
// So much more does, times the square of the share within a stop. Else the histogram's blur would
// put the end well above a large, even area, and snow would be grey.
const float TOP_AREA_SHARE = BY_LIGHT(0.04, 0.015);
// Beyond that end the curve eases towards this level, over about so many stops.
const float LAMP_CEILING_STOPS = BY_LIGHT(1.0, 2.0);
const float LAMP_EASING_STOPS = BY_LIGHT(1.5, 5.0);
// The claim of a level that nothing has, which keeps room for what may come into view.
const float EMPTY_CLAIM = BY_LIGHT(0.07, 0.11);
// That claim halves over this many stops above the knee, which keeps contrast in faces.
const float EMPTY_HALVING_STOPS = BY_LIGHT(2.2, 2.0);
// The histogram is blurred by this standard deviation, so that the slope changes gently.
const float HISTOGRAM_BLUR_STOPS = BY_LIGHT(0.55, 0.9);

// A colour pales as its luminance nears the peak, so the curve stays lower in a colourful shot.
// Claims are divided by 1 plus this many times the colour above them, to the claims' own power.
const float COLOR_PRICE = BY_LIGHT(14.0, 1.0);
// The colour of the bright end is that of this share of the picture.
const float END_SHARE = BY_LIGHT(0.005, 0.02);
// The end gets this share of the room that its largest channel needs, and at most so many stops.
const float COLOR_ROOM = 0.8;
const float MAX_COLOR_ROOM_STOPS = 1.7;
// Light this far above the peak looks white-hot, and its colour gets no room: partly, then wholly.
const float WHITE_HOT_FROM_STOPS = BY_LIGHT(1.7, 8.0);
const float WHITE_HOT_TO_STOPS = BY_LIGHT(5.0, 14.0);

// Graded light: from this display peak up, and on any HDR surface, a shot that fits is shown just
// as graded. At reference white nearly every shot has something brighter, so room is always kept.
const float FAITHFUL_PEAK_NITS = 400.0;
// On such a display, this share of the picture may pass the peak at no cost to the rest.
const float GLINT_SHARE = 0.012;
// There the curve is wholly fitted once the shot passes the peak by this much.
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
// `adaptation_time` and 24 frames a second, 22 is 0.37 codes a frame.
const float CURVE_CODES_PER_SECOND = BY_LIGHT(22.0, 240.0);
// It takes so long, in the eye's time, to gather that speed. So a lamp that blinks hardly moves it.
const float CURVE_START_SECONDS = BY_LIGHT(0.12, 0.02);
// Near the peak it is slower by this factor. A colour's largest channel can rise no more there, so
// the others move further than luminance does.
const float CURVE_SLOWING = BY_LIGHT(2.9, 1.0);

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
// Scene light: a pixel at this many times the threshold lets in half of the veil.
const float OUTSHINING = 16.0;
// The veil keeps this far from a black bar's edge, as a share of the frame.
const float BAR_MARGIN = 0.006;

// ---- Acuity and night vision

// The screen's own shadows, as a share of its peak. What an eye would miss there is not blurred.
const float SCREEN_SHADOW = 0.02;
// The colour of what rods see, with a luminance of 1.
const vec3 MOONLIGHT = vec3(0.72, 1.0, 1.82);

// ---- Roll-off

// Luminance is exact up to this share of the peak, and then bends towards it.
const float ROLL_OFF_KNEE = BY_LIGHT(0.82, 0.75);
// Without local adaptation there is no tone curve, and the roll-off does all the work from here.
const float PLAIN_KNEE = 0.25;
// At night, lamps are all the colour there is, so their largest channel leads by this share.
const float NIGHT_COLOR = 0.8;
