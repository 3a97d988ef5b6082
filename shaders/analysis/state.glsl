// The meter's readings, which the vertex shader hands on. Needs `FrameContext.meter`.

FLAT vec4 state_levels, state_shot;

// This frame's log average.
#define SCENE_NITS state_levels.x
// The level that the eye has reached.
#define ADAPTED_NITS state_levels.y
#define ADAPTED_ROD_SHARE state_levels.z
// How far a statistic should move from its last value to this frame's: 1 on a cut.
#define ADAPTATION_STEP state_levels.w
// 1 when this frame begins a new shot.
#define IS_CUT state_shot.x
// The brightest sizeable area, steadied over time.
#define SCENE_PEAK_NITS state_shot.y
// The standard deviation of log luminance, steadied over time.
#define SPREAD_STOPS state_shot.z
// The share of the frame that is not black, steadied over time.
#define LIT_SHARE state_shot.w

// What the widest bars leave: 2.39:1 inside 9:16. Less is a lone object on black.
const float LEAST_PICTURE_SHARE = 0.23;
