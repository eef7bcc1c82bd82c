"""Telling the comments of a DIMACS file that hold data from those that are prose."""

import re

NUMERIC = re.compile(r"[-+\N{MINUS SIGN}]?\.?[0-9][-+./0-9eE]*")


def is_weight_line(words: list[str]) -> bool:
    start = [word.lower() for word in words[:3]]
    if start[:2] == ["c", "weights"]:
        return len(words) > 2 and bool(NUMERIC.fullmatch(words[2]))
    return start[0] == "w" or start == ["c", "p", "weight"]
