// The meter's readings, which the vertex shader hands on. Needs `FrameContext.meter`.
#include "analysis/meter.glsl"

FLAT Meter meter;
