// The last step up the pyramid: fills the maps, at the base level's size.
#include "eye_model/acuity.glsl"
#include "eye_model/glare.glsl"
#include "eye_model/local_adaptation.glsl"
#include "eye_model/maps.glsl"

uniform sampler2D u_moments, u_wider, u_wider_veil;
uniform float u_detail;
noperspective in vec2 uv;
layout(location = 0) out vec4 filtered;
layout(location = 1) out vec4 unfiltered;

void main() {
    vec4 wider = textureLod(u_wider, uv, 0.0), veil = textureLod(u_wider_veil, uv, 0.0);
    Moments around = moments_of(wider);

    // With no effect, each pixel is its own surround.
    Maps maps = Maps(1.0, 0.0, 1.0, vec3(0.0), 0.0);
#ifdef LOCAL_ADAPTATION
    // The finest band is the pixel's own difference from the next scale.
    float finest = BAND_WEIGHTS[0] * texture_share(around, veil.a);
    maps.surround_slope = 1.0 - finest;
    maps.surround_offset = finest * around.mean - wider.a;
    maps.detail_gain = 1.0 + u_detail * detail_boost(around) * (1.0 - exposure.faithfulness);
#endif
#ifdef ACUITY
    // A black cell borrows its level from its neighbours.
    vec4 cell = textureLod(u_moments, uv, 0.0) + 1e-3 * wider;
    Blur blur = acuity_blur(moments_of(cell).mean, around);
    // The surround becomes the blurred picture, and the pixel is shown as its surround is: two
    // steps whose shares multiply.
    float half_way = sqrt(blur.share);
    maps.surround_slope *= 1.0 - half_way;
    maps.surround_offset = mix(maps.surround_offset, blur.stops, half_way);
    maps.detail_gain *= 1.0 - half_way;
    maps.blur = blur.share;
#endif
#ifdef GLARE
    maps.veil = shown_veil(veil.rgb);
#endif
    write_maps(maps, filtered, unfiltered);
}
