// What an enhancer is given: the picture, with the source's luminance in cd/m² as its alpha, and
// if it asks, the source's `chromaticity_offset`.

uniform sampler2D u_picture, u_source_color;
