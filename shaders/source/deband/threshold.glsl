// What counts as a step between bands.

// The largest that is smoothed away in full, in the units of the stored samples.
uniform float u_threshold;

// 0 for a difference that may be banding, rising to 1 for one that is surely the picture's.
float edge(float difference) {
    return smoothstep(u_threshold, u_threshold * 5.0 / 3.0, difference);
}
