"""The eye model's parameters."""

from ..core.parameters import Parameter

MODEL = Parameter(
    "model",
    "natural",
    "The eye model tuned to look right, or the thesis's formulas to the letter",
    choices=("natural", "thesis"),
)
LOCAL_ADAPTATION = Parameter(
    "local_adaptation", True, "Let each region adapt to its own surround, which keeps detail"
)
GLARE = Parameter("glare", True, "Scatter light from bright sources, as the eye does")
ACUITY = Parameter("acuity", True, "Blur what is too dark to be seen sharply")
NIGHT_VISION = Parameter("night_vision", True, "Fade dark colours to the rods' blue-grey")
SCALES = Parameter(
    "scales", 8, "Scales in the pyramid; fewer are faster and less local", minimum=2, maximum=8
)
COMPRESSION = Parameter(
    "compression",
    0.66,
    "Natural model: how far bright and dark regions are drawn together",
    minimum=0,
    maximum=0.8,
)
DETAIL = Parameter(
    "detail", 1.0, "Natural model: how much local contrast is added", minimum=0, maximum=3
)
GLARE_STRENGTH = Parameter(
    "glare_strength", 1.0, "Natural model: how much light is scattered", minimum=0, maximum=5
)
PIXELS_PER_DEGREE = Parameter(
    "pixels_per_degree",
    45.0,
    "Thesis model: pixels in a degree of the viewer's sight",
    minimum=10,
    maximum=240,
    logarithmic=True,
)
PARAMETERS = (
    MODEL,
    LOCAL_ADAPTATION,
    GLARE,
    ACUITY,
    NIGHT_VISION,
    SCALES,
    COMPRESSION,
    DETAIL,
    GLARE_STRENGTH,
    PIXELS_PER_DEGREE,
)
