"""A text as the pages of a cell broadcast (TS 23.041 9.3.35), in a coding of TS 23.038."""

ALPHABET = ("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
            "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà")
ESCAPED = {"^": 0x14, "{": 0x28, "}": 0x29, "\\": 0x2F, "[": 0x3C, "~": 0x3D, "]": 0x3E, "|": 0x40, "€": 0x65}
LANGUAGES = "de en it fr es nl sv da pt fi no el tr hu pl".split()  # those that a scheme names, from 0
ESCAPE, CR = 0x1B, 0x0D
FILLER = CR  # a zero would read as @


def septets(text: str) -> list[list[int]]:
    """Those of each letter, which stay together on one page."""
    return [[ESCAPE, ESCAPED[letter]] if letter in ESCAPED else [ALPHABET.index(letter)] for letter in text]


def pack(units: list[int], octets: int) -> bytes:
    return sum(unit << 7 * at for at, unit in enumerate(units)).to_bytes(octets, "little")


def gsm7_pages(text: str, prefix: str) -> list[bytes]:
    start = [ALPHABET.index(letter) for letter in prefix]
    pages = [start[:]]
    for units in septets(text):
        if len(pages[-1]) + len(units) > 93:
            pages.append(start[:])
        pages[-1] += units
    return [pack(page + [FILLER] * (93 - len(page)), 82) + bytes([(7 * len(page) + 7) // 8]) for page in pages]


def ucs2_pages(text: str, language: str) -> list[bytes]:
    start = pack([ALPHABET.index(letter) for letter in language], 2) if language else b""
    octets, room = text.encode("utf-16-be"), 82 - len(start)
    pages = [start + octets[at:at + room] for at in range(0, len(octets), room)]
    return [page + bytes([0, CR]) * (41 - len(page) // 2) + bytes([len(page)]) for page in pages]


def content(pages: list[bytes]) -> bytes:
    return bytes([len(pages)]) + b"".join(pages)


def encode(text: str, language: str, local: bool) -> tuple[int, bytes]:
    """The data coding scheme, and the content. A handset shows the local language whether or not it is named."""
    if any(letter not in ALPHABET and letter not in ESCAPED for letter in text):
        named = "" if local else language
        scheme, pages = 0x11 if named else 0x48, ucs2_pages(text, named)
    elif language in LANGUAGES or not language:
        scheme, pages = LANGUAGES.index(language) if language else 0x0F, gsm7_pages(text, "")
    else:
        scheme, pages = 0x10, gsm7_pages(text, language + "\r")
    return scheme, content(pages)
