"""`mmesim decode`, the large vectors, and the pages that describe the JSON form."""
import hashlib
import json
import re
import shlex

import pytest

from codecs_under_test import VECTORS, decode, encode, large_pdu, tool, vectors
from doc_examples import examples, page_text
from program import attempt

STOP = "0001000f000002000500021112000b00024010"
LARGE = json.loads((VECTORS / "large.json").read_text())
BY_NAME = {vector["name"]: vector["hex"] for vector in vectors("pdus.jsonl")}


def mmesim_decode(*arguments, text=""):
    return attempt("decode", *arguments, input=text, timeout=300)


def test_every_vector_is_shown_and_its_whole_line_encodes_again():
    known = vectors("pdus.jsonl")
    lines = decode(vector["hex"] for vector in known)
    assert [line["pdu"] for line in lines] == [vector["pdu"] for vector in known]
    assert len({line["type"] for line in lines} - {"unknown"}) == 9
    assert encode(lines) == [vector["hex"] for vector in known]


def test_of_the_vectors_only_the_odd_ones_have_findings():
    found = {name: {finding["code"] for finding in line["findings"]}
             for name, line in zip(BY_NAME, decode(BY_NAME.values())) if line["findings"]}
    assert found == {
        "write-largest-content": {"content-layout", "content-padding"},
        "write-ucs2": {"language-missing"},
        "write-etws": {"security-information"},
        **{name: {"period-4096"} for name in BY_NAME if name.startswith("write-extended-period-")},
        "write-unknown-ie": {"ie-unknown"},
        "write-cell-with-extension": {"ie-unknown"},
        "write-5gs-test-flag": {"test-flag"},
    }


@pytest.mark.parametrize("name", LARGE)
def test_a_large_pdu_has_its_octets_and_its_values(name):
    pdu = large_pdu(name)
    octets, = encode([pdu])
    assert {"octets": len(octets) // 2, "sha256": hashlib.sha256(bytes.fromhex(octets)).hexdigest()} == LARGE[name]
    assert [tool("recode", [octets]) == [octets], decode([octets])[0]["pdu"] == pdu] == [True, True]


def test_a_write_shows_its_warning_as_a_handset_reads_it():
    captured = vectors("osmo-cbc.jsonl")
    one_page, four_pages, etws, no_pages, stop = (line["warning"] for line in decode(each["hex"] for each in captured))
    assert (one_page["text"], one_page["language"]) == (captured[0]["text"], "en")
    assert (four_pages["pages"], four_pages["page_texts"][0]) == (4, captured[1]["first_page"])
    assert etws["etws"] == {"type": "earthquake", "user_alert": True, "popup": True}
    assert (no_pages["pages"], stop) == (0, None)


@pytest.mark.parametrize("count", [17, 65, 200])
def test_a_value_with_very_many_additions_is_shown_as_hex(count):
    cells = [{"plmn": "001-01", "id": 257, "additions": [None] * (count - 1) + ["ff"]}, "001-01-258"]
    octets = encode([{"kind": "initiating", "procedure": 6, "criticality": "ignore",
                      "ies": [["failed-cell-list", "reject", cells]]}])
    shown, skipped = decode(octets + tool("recode", octets))
    assert (shown["pdu"]["ies"][0][0], encode([shown])) == (33, octets)
    assert skipped["pdu"]["ies"][0][2] == ["001-01-257", "001-01-258"]


def test_hex_may_be_written_in_the_usual_ways():
    plain = mmesim_decode(STOP).stdout
    pairs = re.findall("..", STOP)
    assert json.loads(plain)["type"] == "stop-warning-request"
    assert mmesim_decode(*pairs).stdout == plain
    assert mmesim_decode("-", text=f"# a note\n\n0x{STOP.upper()}\r\n  {':'.join(pairs)}").stdout == plain * 2
    pretty = mmesim_decode("--pretty", STOP).stdout
    assert json.loads(pretty) == json.loads(plain) and pretty.count("\n") > 1


def test_the_other_mnc_order_can_be_asked_for():
    line = json.loads(mmesim_decode("--mnc-order", "nas", BY_NAME["write-three-digit-mnc"]).stdout)
    assert line["pdu"]["ies"][2] == ["list-of-tais", "reject", ["310-104-7"]]


@pytest.mark.parametrize("bad, complaint", [
    ("00zz", "line 2, column 3: not a hex digit"),
    ("000", "line 2, column 3: a hex digit stands alone"),
    ("00\0" + "00", "line 2, column 3: not a hex digit"),
    ("00" * 5_000_000, "line 2, longer than the limit of 2097152 octets"),
], ids=["letter", "odd", "nul", "long"])
def test_a_bad_line_is_named_and_the_rest_are_decoded(bad, complaint):
    done = mmesim_decode(text=f"{STOP}\n{bad}\n{STOP}\n")
    assert (done.returncode, len(done.stdout.splitlines())) == (2, 2)
    assert complaint in done.stderr


@pytest.mark.parametrize("arguments, complaint", [
    ([""], "HEX is empty"), (["pdus.txt"], "column 1: not a hex digit"), (["--mnc-order", "gsm", STOP], "--mnc-order"),
])
def test_a_bad_argument_is_refused(arguments, complaint):
    done = mmesim_decode(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr


def test_a_pdu_that_cannot_be_decoded_fails_with_a_finding():
    done = mmesim_decode(text=f"{STOP[:-2]}\n{STOP}\n")
    broken, whole = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, broken["pdu"], whole["findings"]) == (1, None, [])
    assert [finding["code"] for finding in broken["findings"]] == ["undecodable"]


@pytest.mark.parametrize("page", ["pdus.md", "findings.md"])
def test_the_commands_in_the_docs_print_what_they_show(page):
    assert examples(page, "console")
    for example in examples(page, "console"):
        arguments, shown = example.removeprefix("$ mmesim decode ").split("\n", 1)
        assert mmesim_decode(*shlex.split(arguments)).stdout == shown


def test_the_pdus_in_the_docs_encode_and_every_ie_is_listed():
    page = page_text("pdus.md")
    spoilt, extended = map(json.loads, examples("pdus.md", "json"))
    assert encode([spoilt]) == ["2000001f000004000500021112000b000140000100010400164008" "00000000f1100062"]
    assert decode(encode([extended]))[0]["pdu"] == extended
    pdus = [vector["pdu"] for vector in vectors("pdus.jsonl")]
    names = {ie[0] for pdu in pdus for ie in pdu["ies"] + pdu.get("extensions", [])} - {999}
    assert {name for name in names if f"`{name}`" not in page} == set()
