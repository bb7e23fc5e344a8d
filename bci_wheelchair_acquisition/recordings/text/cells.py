"""Cells of a text table, as programs and spreadsheets in any locale write them."""

import csv
import math
import re
import unicodedata

SPACES = " "
"""As a delimiter, any run of blanks."""
COMMA_AND_SPACE = ", "
"""The delimiter that OpenBCI's GUI keeps even where its numbers have decimal commas."""

_MISSING = frozenset(("", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "-", "?", "#num!"))
_ORNAMENTS = str.maketrans({"−": "-", "–": "-", **dict.fromkeys(" \u00a0\u202f'’")})
_GROUPED_BY_COMMAS = re.compile(r"[-+]?\d{1,3}(,\d{3})+(\.\d*)?")
_TIME_OF_DAY = re.compile(r"(?<!\d)(\d{1,2}):(\d\d):(\d\d)(?:[.,:](\d{1,9}))?")
_BRACKETS = re.compile(r"\[[^\[\]]*\]")


def split_cells(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, unquoted and trimmed, without the empty ones at its end."""
    line = line.replace("\0", "")  # fixed-width exports pad with these
    if delimiter == SPACES:
        cells = [cell.strip('"') for cell in line.split()]
    elif '"' in line and delimiter != COMMA_AND_SPACE:
        quoted = line.strip("\r\n")
        cells = next(csv.reader([quoted], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split_header(line: str, delimiter: str) -> list[str]:
    """Return column names, among which a list in brackets is one, though it is not quoted."""
    delimiter = "," if delimiter == COMMA_AND_SPACE else delimiter
    shielded = _BRACKETS.sub(lambda match: match[0].replace(delimiter, "\x01"), line)
    return [name.replace("\x01", delimiter) for name in split_cells(shielded, delimiter)]


def is_missing(cell: str) -> bool:
    """Return whether a cell says that it has no value."""
    return cell.lower() in _MISSING


def parse_number(cell: str, *, decimal_comma: bool) -> float | None:
    """Return a cell's number, NaN if it is missing, or None if it is something else."""
    try:
        return None if "_" in cell else float(cell)
    except ValueError:
        if is_missing(cell):
            return math.nan
    cell = unicodedata.normalize("NFKC", cell).translate(_ORNAMENTS)
    if decimal_comma and cell.rfind(",") > cell.rfind("."):
        cell = cell.replace(".", "").replace(",", ".")
    elif _GROUPED_BY_COMMAS.fullmatch(cell):
        cell = cell.replace(",", "")
    try:
        return float(cell)
    except ValueError:
        return None


def parse_time_of_day(cell: str) -> float | None:
    """Return the seconds since midnight in a cell, however it writes the date."""
    if match := _TIME_OF_DAY.search(cell):
        hours, minutes, seconds, fraction = match.groups()
        return 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")
    return None
