"""Quality metrics for a tone-mapped picture against its HDR source."""
