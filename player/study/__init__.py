"""Paired comparison of looks, after Skjerven (2011): the trials, the votes and what they say."""
