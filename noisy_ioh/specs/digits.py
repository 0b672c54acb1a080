"""Digits that could be read as one number or as several. They are refused, never guessed at."""

import re

from ..core.errors import NoisyIOHError

_PAIR = re.compile(r"(?<![\w.])(\d+),(\d+)(?![\d.])")


def check_underscores(number: str) -> None:
    if "_" in number and not re.fullmatch(r"[1-9]\d*(_\d{3})+([.e].*)?", number):
        raise NoisyIOHError(
            f"{number} is ambiguous: an underscore may only group thousands, as in 1_000. "
            "Put commas between several values"
        )


def check_commas(listing: str, whole: bool) -> None:
    """Refuse a list in which some commas seem to stand within numbers."""
    listing = listing.strip().rstrip(",")
    values = [value.strip() for value in listing.split(",")]
    groups = re.split(r",\s+|\s+,|;|(?<=\d)\s+(?=\d)", listing)
    repeats = len(set(values)) < len(values)
    for group in groups:
        pairs = list(_PAIR.finditer(group))
        if len(groups) > 1 and group.count(",") == 1:  # as in 0,1, 0,5
            suspects = [pair for pair in pairs if not whole or repeats or len(pair[2]) == 3]
        else:  # as in 0,1,0,5
            paired_up = repeats and len(pairs) * 2 == len(values) > 2
            suspects = pairs if not whole and (paired_up or values.count("0") > 1) else []
        suspects += re.finditer(r"(?<![\w.])(\d+),(0\d+)", group)  # as in 0,05 and 1,000
        if suspects:
            before, after = suspects[0].groups()
            one = f"{before}{after}" if len(after) == 3 and int(before) else f"{before}.{after}"
            raise NoisyIOHError(
                f"{before},{after} looks like one number with a decimal comma or a thousands "
                f"comma. If it is, write {one}. If it is two values, put a space after every comma"
            )
