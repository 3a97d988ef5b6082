// Writes the picture so far out for the next enhancer, as `picture.glsl` describes it.
#include "common/cie.glsl"
#include "common/color.glsl"
#include "output/picture.glsl"
#include "source/light.glsl"

noperspective in vec2 uv;
layout(location = 0) out vec4 result;
#ifdef WRITES_SOURCE_COLOR
layout(location = 1) out vec2 source_color;
#endif

void main() {
    result.rgb = picture(uv);
#ifdef CLIP_GAMUT
    result.rgb = clamp(result.rgb, 0.0, 1.0);
#endif
#ifdef PICTURE_TEXTURE
    result.a = textureLod(u_picture, uv, 0.0).a;
#else
    result.a = max(luminance(source_light(uv)), 0.0);
#endif
#ifdef WRITES_SOURCE_COLOR
    source_color = chromaticity_offset(source_light(uv));
#endif
}
