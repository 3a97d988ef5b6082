// Levels: stops from the log average, in even bins. Needs `LEVEL_AXIS` among the snippets.

// `position` counts bins from the lower end of the first.
float level_at(float position) {
    return LOWEST_LEVEL + BIN_STOPS * position;
}
