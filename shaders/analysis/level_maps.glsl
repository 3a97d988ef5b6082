// Maps for many levels of light, side by side in one texture. Needs `LevelMaps.snippet`.

uniform ivec2 u_map_size;
uniform int u_levels;
uniform sampler2D u_level_maps;

ivec2 map_origin(int level) {
    return ivec2(level % MAPS_ACROSS, level / MAPS_ACROSS) * u_map_size;
}

// The cell (xy) and the level (z) of the texel being drawn.
ivec3 cell_and_level() {
    ivec2 at = ivec2(gl_FragCoord.xy), map = at / u_map_size;
    return ivec3(at - map * u_map_size, map.y * MAPS_ACROSS + map.x);
}

// Interpolated between cells and between levels.
vec4 between_maps(vec2 at, float level) {
    vec2 cell = clamp(at * vec2(u_map_size), vec2(0.5), vec2(u_map_size) - 0.5);
    vec2 texel = 1.0 / vec2(textureSize(u_level_maps, 0));
    level = clamp(level, 0.0, float(u_levels - 1));
    int below = min(int(level), u_levels - 2);
    return mix(textureLod(u_level_maps, (vec2(map_origin(below)) + cell) * texel, 0.0),
               textureLod(u_level_maps, (vec2(map_origin(below + 1)) + cell) * texel, 0.0),
               level - float(below));
}
