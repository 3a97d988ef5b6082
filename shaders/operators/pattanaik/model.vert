// Fills in what model.glsl names.
#include "common/eye.glsl"
#include "operators/pattanaik/model.glsl"

// From adapt.frag.
uniform sampler2D u_eye;
uniform float u_peak_nits, u_color_power;

// Reference white and black, over the adapted level.
const float WHITE = 5.0, BLACK = 5.0 / 32.0;

float cone_sigma(float nits) {
    float k = pow(5.0 * nits + 1.0, -4.0);
    return 12.9223 * nits / (k * nits + 0.171 * (1.0 - k) * (1.0 - k) * pow(nits, 1.0 / 3.0));
}

float rod_sigma(float nits) {
    float j = pow(5e4 * nits + 1.0, -2.0), squared = (1.0 - j) * (1.0 - j);
    return 2.5874 * nits / (19000.0 * j * nits + 0.2615 * squared * squared * pow(nits, 1.0 / 6.0));
}

void once_a_pass() {
    vec4 eye = texelFetch(u_eye, ivec2(0), 0);
    vec2 half_saturation = pow(vec2(cone_sigma(eye.x), rod_sigma(eye.y)), vec2(N));
    receptors = vec4(half_saturation, eye.zw);

    // The responses to black and to white. The display is seen by unbleached cones alone.
    vec2 scene = vec2(dot(eye.zw, excitation(BLACK * eye.xy, half_saturation)),
                      dot(eye.zw, excitation(WHITE * eye.xy, half_saturation)));
    float viewer_nits = u_peak_nits / WHITE, sigma = cone_sigma(viewer_nits);
    vec2 display = excitation(vec2(BLACK, WHITE) * viewer_nits, vec2(pow(sigma, N)));

    // The scene's span is shrunk and moved no more than it must be to lie within the display's.
    float span = display.y - display.x, slope = span / max(scene.y - scene.x, span);
    vec2 aligning = display - slope * scene;
    float decades = LOG10_OF_2 * log2(WHITE / BLACK);
    appearance = vec4(slope, min(max(aligning.x, 0.0), aligning.y), sigma / u_peak_nits,
                      u_color_power * decades / span);
}
