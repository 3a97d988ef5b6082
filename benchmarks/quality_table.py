"""The quality benchmark's tables."""


def markdown_table(headings: list[str], rows: dict[str, list[str]]) -> str:
    """A row for each tone mapper."""
    lines = [["Tone mapper", *headings], ["---", *["---:"] * len(headings)]]
    lines += [[mapper, *cells] for mapper, cells in rows.items()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
