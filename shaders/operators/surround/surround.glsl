// Reading what `Surrounds.blur` returns.

vec3 surround_stops(sampler2D blur, vec2 at) {
    return textureLod(blur, at, 0.0).rgb;
}

vec3 surround_nits(sampler2D blur, vec2 at) {
    return exp2(surround_stops(blur, at));
}
