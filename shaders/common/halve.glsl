// The binomial kernel [1 3 3 1] on both axes, in four bilinear taps. At the centre of each 2×2
// block it gives the next level of a Gaussian pyramid.

vec4 halved(sampler2D source, vec2 at) {
    vec2 reach = 0.75 / vec2(textureSize(source, 0));
    return 0.25 * (textureLod(source, at - reach, 0.0)
                 + textureLod(source, at + reach, 0.0)
                 + textureLod(source, at + vec2(reach.x, -reach.y), 0.0)
                 + textureLod(source, at + vec2(-reach.x, reach.y), 0.0));
}
