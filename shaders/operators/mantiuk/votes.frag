// Samples of one level's responses, for ranking. Bars and holes have no vote.
#include "common/texel.glsl"
#include "operators/mantiuk/responses.glsl"

uniform sampler2D u_base_level;
uniform float u_votes;
noperspective in vec2 uv;
out vec4 result;

void main() {
    float place = place_on_axis(responses_at(uv));
    result = vec4(place, 0.0, 0.0, u_votes * texel_at(u_base_level, uv).a);
}
