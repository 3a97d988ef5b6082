"""The parameters that belong to no one operator."""

from ..core.encoding import REFERENCE_WHITE_NITS
from ..core.parameters import Parameter

LIGHT = Parameter(
    "light",
    "auto",
    "Take the source as what it says it is, as a real scene in true cd/m², or as graded",
    choices=("auto", "scene", "graded"),
)
EXPOSURE = Parameter(
    "exposure", 0.0, "Brighten or darken the picture", minimum=-12, maximum=12, unit="stops"
)
TEMPORAL_ADAPTATION = Parameter(
    "temporal_adaptation", True, "Adapt over time as rods and cones do, instead of at once"
)
ADAPTATION_TIME = Parameter(
    "adaptation_time",
    2.5,
    "How long adapting takes, where 1 is 0.1 s for cones and 0.4 s for rods",
    minimum=0.1,
    maximum=10,
    unit="×",
    logarithmic=True,
)
DEBAND = Parameter(
    "deband", False, "Smooth away the steps in skies and other wide gradients, before tone mapping"
)
DEBAND_THRESHOLD = Parameter(
    "deband_threshold",
    3.0,
    "The largest step that debanding removes; in a deeper source, half as large",
    minimum=1,
    maximum=8,
    unit="8-bit codes",
)
PICTURE_PARAMETERS = (
    LIGHT,
    EXPOSURE,
    TEMPORAL_ADAPTATION,
    ADAPTATION_TIME,
    DEBAND,
    DEBAND_THRESHOLD,
)

CONTRAST = Parameter(
    "contrast",
    1.0,
    "Steepen or flatten the mid-tones; black, mid grey and white stay",
    minimum=0.5,
    maximum=2,
    logarithmic=True,
)
GAMMA = Parameter(
    "gamma",
    1.0,
    "Lighten or darken the mid-tones; black and white stay",
    minimum=0.5,
    maximum=2,
    logarithmic=True,
)
SATURATION = Parameter(
    "saturation", 1.0, "Strengthen or weaken colours; 0 is grey", minimum=0, maximum=2
)
ADJUSTMENTS = (CONTRAST, GAMMA, SATURATION)
"""To taste, after every operator but `none`."""

DISPLAY_PEAK = Parameter(
    "display_peak",
    REFERENCE_WHITE_NITS,
    "The luminance of the display's white",
    minimum=48,
    maximum=10000,
    unit="cd/m²",
    logarithmic=True,
)
DISPLAY_BLACK = Parameter(
    "display_black",
    0.0,
    "The luminance of the display's black, reflections included; shadows open up to clear it",
    minimum=0,
    maximum=5,
    unit="cd/m²",
)
DISPLAY_PRIMARIES = Parameter(
    "display_primaries",
    "bt709",
    "The display's gamut; bt709 is sRGB's",
    choices=("bt709", "p3", "bt2020"),
)
VIEWING_DISTANCE = Parameter(
    "viewing_distance",
    3.0,
    "How far away the viewer sits",
    minimum=0.5,
    maximum=12,
    unit="picture heights",
    logarithmic=True,
)
DITHER = Parameter("dither", True, "Hide the steps between output codes in fine, still noise")
DISPLAY_PARAMETERS = (DISPLAY_PEAK, DISPLAY_BLACK, DISPLAY_PRIMARIES, VIEWING_DISTANCE, DITHER)

COMMON_PARAMETERS = (*PICTURE_PARAMETERS, *ADJUSTMENTS, *DISPLAY_PARAMETERS)
