"""Flaws in the pages of a text."""
import re

import pages
from flaws.common import change_text, flaw
from variants import change_result, wrap


@flaw("garbles-second-page", "Garbles the second page")
def garbles_second_page() -> None:
    def garbled(page: bytes) -> bytes:
        return page[:4] + page[5:13] + page[4:5] + page[13:]
    wrap(pages, "content", lambda usual, each: usual([each[0], *map(garbled, each[1:2]), *each[2:]] if each else []))


@flaw("zero-spare-bits", "Fills a page with zeros, so that seven spare bits read as @")
def zero_spare_bits() -> None:
    pages.FILLER = 0


@flaw("cuts-escapes", "Lets the end of a page cut an escaped character in two")
def cuts_escapes() -> None:
    change_result(pages, "septets", lambda letters: [[unit] for units in letters for unit in units])


@flaw("latin-1", "Takes the low seven bits of a Latin-1 letter for its septet, so that Köln reads Kvln")
def latin_1() -> None:
    wrap(pages, "septets", lambda usual, text: [
        [ord(letter) & 0x7F] if 0x80 <= ord(letter) <= 0xFF else usual(letter)[0] for letter in text])


@flaw("keeps-entities", "Sends `&amp;` for `&`")
def keeps_entities() -> None:
    change_text(lambda text: text.replace("&", "&amp;"))


@flaw("first-line-only", "Drops all of a text after a line break")
def first_line_only() -> None:
    change_text(lambda text: text.split("\n")[0])


@flaw("question-marks", "Sends a question mark for each Latin character that GSM 7-bit lacks")
def question_marks() -> None:
    change_text(lambda text: re.sub("[\u00a0-\u024f\u2010-\u2027]",
                                    lambda found: found[0] if found[0] in pages.ALPHABET else "?", text))


@flaw("no-language-prefix", "Sends the coding scheme that promises two letters of a language, and leaves them out")
def no_language_prefix() -> None:
    wrap(pages, "gsm7_pages", lambda usual, text, prefix: usual(text, ""))
