// Reinhard and Devlin's cone, with light in units of the adapted level. See model.vert.
#include "common/color.glsl"

FLAT vec4 cone_field, cone_settings;

// The whole picture's part in each channel's adaptation.
#define FIELD_ADAPTATION cone_field.rgb
#define CONTRAST_POWER cone_field.a
#define LIGHT_ADAPTATION cone_settings.x
#define CHROMATIC_ADAPTATION cone_settings.y
// The responses that are shown as black and as white.
#define RESPONSE_ENDS cone_settings.zw

vec3 adapting_light(vec3 light) {
    return mix(vec3(luminance(light)), light, CHROMATIC_ADAPTATION);
}

vec3 response(vec3 light) {
    vec3 adapted = LIGHT_ADAPTATION * adapting_light(light) + FIELD_ADAPTATION;
    return light / (light + pow(max(adapted, 1e-12), vec3(CONTRAST_POWER)));
}
