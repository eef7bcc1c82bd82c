"""Words on one line, with quotes around those that would not read back without them."""

import re

from kcomp.base.errors import UsageError

_DOUBLE = r'"(?:[^"\\]|\\.)*+"'
_PART = rf"""{_DOUBLE}|'[^']*+'|\\.|[^\s"'\\]++"""
_ESCAPE = r'\\(?:(["\\])|u([0-9a-fA-F]{4})|U((?:000[0-9a-fA-F]|0010)[0-9a-fA-F]{4}))'


def quoted(word: str, encoding: str = "utf-8", signs: str = "") -> str:
    """The word as `words_in` reads it back. It gets quotes also for any of `signs`."""
    is_plain = word and _can_print(word, encoding) and set(word).isdisjoint(f" \"'\\{signs}")
    return word if is_plain else in_quotes(word, encoding)


def in_quotes(word: str, encoding: str = "utf-8") -> str:
    """What cannot be printed, such as a line break, is spelt by its code point."""
    word = word.replace("\\", "\\\\").replace('"', '\\"')
    if not _can_print(word, encoding):
        word = "".join(own if _can_print(own, encoding) else _code_point(own) for own in word)
    return f'"{word}"'


def _can_print(text: str, encoding: str) -> bool:
    return text.isprintable() and (text.isascii() or text.encode(encoding, "ignore").decode(encoding) == text)


def _code_point(character: str) -> str:
    return f"\\u{ord(character):04x}" if ord(character) <= 0xFFFF else f"\\U{ord(character):08x}"


def unescaped(text: str) -> str:
    """What stands between double quotes."""
    return re.sub(_ESCAPE, lambda match: match[1] or chr(int(match[2] or match[3], 16)), text)


def words_in(text: str) -> list[str]:
    """Split as a shell would, and read code points between double quotes."""
    words = []
    for word in re.finditer(rf"(?:{_PART})++|(\S)", text, re.DOTALL):
        if word[1]:
            raise UsageError(f"cannot read {text!r}: " + ("it ends in \\" if word[1] == "\\" else "no closing quote"))
        words.append("".join(map(_unquoted, re.findall(_PART, word[0], re.DOTALL))))
    return words


def _unquoted(part: str) -> str:
    if part[0] == '"':
        return unescaped(part[1:-1])
    return part[1:-1] if part[0] == "'" else part.removeprefix("\\")


def spans_in(line: str) -> list[str]:
    """Split at white space outside double quotes, which stay."""
    return re.findall(rf"(?:{_DOUBLE}|\S)+", line)
