"""Text on its way into a CSV file."""

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")  # the full-width forms count too


def safe_cell(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would run it as a formula. Not for numbers."""
    is_formula = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if is_formula else text
