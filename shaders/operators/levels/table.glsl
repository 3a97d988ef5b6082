// A function of the level, with a texel for each end of a bin. Beyond the axis it is constant.

uniform sampler2D u_levels_table;

vec4 table_at(float level) {
    float texel = (level - LOWEST_LEVEL) / BIN_STOPS + 0.5;
    return textureLod(u_levels_table, vec2(texel / float(LEVEL_BINS + 1), 0.5), 0.0);
}
