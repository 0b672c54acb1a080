"""Decoding the text files that people save on any system."""

import codecs

from .errors import NoisyIOHError


def decode(data: bytes, name: object) -> str:
    """Return UTF-8, UTF-16 or UTF-32 text without its byte-order mark, with plain newlines."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise NoisyIOHError(f"{name}, line {line}: not Unicode text; save it as UTF-8") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Our formats start with an ASCII character, so a zero byte betrays unmarked UTF-16.
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if data[:1] == b"\0" else "utf-8"
