"""PDUs as tools print them: through `mmesim decode`, `mmesim cbc raw` and the API."""
import http.client
import json
import subprocess

import pytest

from cbc_process import run_cbc
from checking import SAVINGS, capped
from codecs_under_test import encode, large_pdu
from doc_examples import examples
from program import PROGRAM, TOP, attempt, run
from pytest_mmesim import ApiError

DUMPS = TOP / "tests/data/dumps"
STOP = "0001000f000002000500021112000b00024010"
# It has quotes, a comment's start and what looks like hex in its text, and lines that hexdump folds into a "*".
WRITE = (DUMPS / "write/one-line.txt").read_text().strip()
SAMPLES = {path: {"stop": STOP, "write": WRITE}[path.parent.name] for path in sorted(DUMPS.glob("*/*"))}


def sample(name):
    return (DUMPS / f"{name}.txt").read_text()


def pdus(lines):
    """The octets of what `mmesim decode` printed."""
    return encode(map(json.loads, lines.splitlines()))


def tshark(*options):
    return subprocess.run(["tshark", "-n", "-r", TOP / "tests/data/captures/vxlan.pcap", *options], capture_output=True,
                          text=True, check=True).stdout


def decode(text, **options):
    return attempt("decode", input=text, **options)


def test_every_form_gives_its_pdu_and_any_may_follow_another(mmesim):
    sim = mmesim()

    def read(text):
        reply = sim.post("/decode", {"text": text})
        return [item["hex"] for item in reply["items"]], reply["errors"]
    assert len(SAMPLES) > 35
    assert {path.name: read(path.read_text()) for path in SAMPLES} == {
        path.name: ([pdu], []) for path, pdu in SAMPLES.items()}
    # The same frame twice is a retransmission, so only one sample of frames takes part.
    plain = [path for path in SAMPLES if not path.name.startswith(("tshark", "tcpdump", "wireshark-c", "wireshark-h"))]
    for paths in plain, plain[::-1], sorted(plain * 2), [DUMPS / "write/tshark-x.txt", *plain[::3]]:
        assert read("".join(path.read_text() for path in paths)) == ([SAMPLES[path] for path in paths], [])


def test_a_tree_of_fields_above_a_dump_is_no_fault():
    done = decode("    Cell list\n        ProtocolIE-Field\n<packet>\n" + sample("write/tshark-x"))
    assert (done.returncode, pdus(done.stdout)) == (0, [WRITE])


def test_a_dump_may_be_a_file_an_operand_or_standard_input(tmp_path):
    path = DUMPS / "stop/offset-dump.txt"
    (tmp_path / "bare").write_bytes(bytes.fromhex(STOP))
    runs = [*(run("decode", word) for word in (path, path.read_text(), tmp_path / "bare")), decode(path.read_text())]
    assert [(done.stdout, done.stderr) for done in runs] == [(run("decode", STOP).stdout, "")] * 4


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_dump_reads_alike_however_it_was_saved(tmp_path, saving):
    (tmp_path / "dump").write_bytes(SAVINGS[saving]("# Café\n" + sample("write/xxd")))
    done = run("decode", "--brief", tmp_path / "dump")
    assert (done.stdout, done.stderr) == ("line 2: write-replace 4370/0x4010, 2 cells\n", "")


def test_the_largest_list_of_cells_survives_each_kind_of_dump(tmp_path):
    octets = bytes.fromhex(encode([large_pdu("stop-65535-cells")])[0])
    text = "".join(octets[at:at + 30].hex() + "\n" for at in range(0, len(octets), 30)) + f"{list(octets)}\n"
    text += subprocess.run(["od", "-x"], input=octets, capture_output=True, check=True).stdout.decode()
    done = attempt("decode", "--brief", input=text)
    assert [line.split(": ")[1] for line in done.stdout.splitlines()] == ["stop 4370/0x4010, 65535 cells"] * 3
    assert (done.returncode, done.stderr) == (0, "")


def test_one_pdu_a_line_stays_so_however_broken_they_are():
    lines = [WRITE[:size] for size in range(2, len(WRITE) + 1, 2)] + [STOP[:-6], "ffff", STOP + "00", STOP[:-2], STOP]
    done = attempt("decode", "--brief", input="\n".join(lines))
    assert [line.split(":")[0] for line in done.stdout.splitlines()] == [f"line {n + 1}" for n in range(len(lines))]
    assert (done.returncode, done.stderr) == (1, "")


def test_a_line_that_may_go_on_is_decoded_once_its_writer_pauses():
    with subprocess.Popen([PROGRAM, "decode", "--brief"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as process:
        for line, shown in (STOP, "line 1: stop "), (STOP[:-2], "line 2: undecodable"):
            print(line, file=process.stdin, flush=True)
            assert process.stdout.readline().startswith(shown)


def without_line(text, number):
    return "".join(line for at, line in enumerate(text.splitlines(True), 1) if at != number)


@pytest.mark.parametrize("text, complaint", [
    (without_line(sample("write/xxd"), 3), "line 3, this offset does not follow the 32 octets above it"),
    (sample("stop/offset-dump").replace("40 10", "4O 10"), "line 2, column 11: this is neither an octet nor the text"),
    (sample("write/xxd-i").replace("0x95", "0x195"), "line 2, column 27: this is not an octet"),
    (sample("write/wireshark-escaped").replace("x95", "q95"), "line 1, column 18: this is not an octet"),
    ("00 01 00 0f 00 00 02 00 05 00 02 1l 12\n", "line 1, column 35: not a hex digit"),
    ("00 10 0x00\n", "line 1, column 8: not a hex digit"),
    ("0000000 000400 007400 000000\n0000006\n", "line 1, this dump is not in hex"),
    ("0000000 0100 0f00\n*\nffffff0\n", 'line 3, the "*" above stands for too many octets'),
    ("0x00, 0x01,\n" + ("0," * 5000 + "\n") * 420 + "};\n", "line 1, longer than the limit of 2097152 octets"),
], ids=["missing line", "letter", "wide number", "escape", "letter in pairs", "two bases", "octal", "repeats",
        "long list"])
def test_what_cannot_be_read_is_named_once_and_the_rest_is_decoded(text, complaint):
    done = decode(text + STOP, **capped(150, 20))
    assert (done.returncode, pdus(done.stdout)) == (2, [STOP])
    assert [complaint in line for line in done.stderr.splitlines() if "skipped" not in line] == [True]


@pytest.mark.parametrize("text", [without_line(sample("write/xxd-p"), 3), sample("write/xxd")[:136],
                                  f"12:00:01 tx {WRITE[:80]}... (truncated)"], ids=["wrapped", "offsets", "log"])
def test_a_dump_that_was_not_copied_whole_is_one_pdu_and_is_said_to_be_short(text):
    done = decode(text)
    assert (done.returncode, len(done.stdout.splitlines())) == (1, 1)
    assert "line 1, the PDU that starts here has" in done.stderr


def test_a_log_gives_its_pdus_and_counts_its_other_lines():
    log = ("2026-01-05 12:00:00 started, tacs [1, 2, 3], flags [0x01, 0x02]\n"
           f"2026-01-05 12:00:01 rx {STOP} 19 octets, and then {bytes.fromhex(STOP).hex(' ')} 19 octets\n"
           f"2026-01-05 12:00:02 sha1 {'5e' * 20}\n")
    done = decode(log)
    assert (done.returncode, pdus(done.stdout)) == (0, [STOP, STOP])
    assert done.stderr.splitlines() == [
        "mmesim: skipped 1 line of text with no PDU (line 1)",
        "mmesim: skipped 1 line of text with hex that does not start as an SBc-AP PDU does (line 3)"]
    assert "found no SBc-AP PDU" in run("decode", input=without_line(log, 2), status=2).stderr
    assert "found no SBc-AP PDU" in run("decode", "/dev/null", status=2).stderr


LONG_LINES = {
    "pdus": ("rx " + f"{STOP} " * 20000 + "done", 20000),
    "spaces": ("0000" + "  20" * 200000, 1),
    "brackets": ("x " + "(0, " * 200000, 0),
    "numbers in a log": ("rx " + "0xff 0x00 " * 100000, 0),
    "numbers and then a pdu": ("rx " + "0xff 0x00 " * 100000
                               + " ".join(map("{:#04x}".format, b"\xff" + bytes.fromhex(STOP))), 1),
    "pdus in a word of base64": ("rx: " + f"z+{STOP}+" * 20000, 20000),
}


@pytest.mark.parametrize("line, count", LONG_LINES.values(), ids=LONG_LINES)
def test_a_long_line_takes_no_longer_than_its_length(line, count):
    done = attempt("decode", "--brief", input=line, **capped(150, 10))
    assert done.returncode in (0, 1, 2) and done.stdout.count("line 1: ") == count


@pytest.mark.parametrize("options, name, line", [
    ("json -x", "json or jsonraw", 3), ("json", "json or jsonraw", 3), ("jsonraw", "json or jsonraw", 3),
    ("ek -x", "ek", 1), ("pdml", "pdml", 4), ("psml", "psml", 2)])
def test_a_tree_from_tshark_is_named_once_and_the_rest_is_decoded(options, name, line):
    done = decode(tshark("-T", *options.split()) + WRITE)
    assert (done.returncode, pdus(done.stdout)) == (2, [WRITE])
    assert [each for each in done.stderr.splitlines() if "skipped" not in each] == [
        f"mmesim: line {line}, this is the output of tshark -T {name}, which is not read; give the capture itself, or "
        "the output of tshark -x with no -T"]


def test_a_part_of_a_tree_is_named_too_and_the_way_round_works():
    tree = json.loads(tshark("-T", "json", "-x"))
    for text in json.dumps(tree), json.dumps(tree[0]["_source"], indent=1), tshark("-T", "ek", "-x").split("\n")[1]:
        done = decode(text)
        assert (done.returncode, done.stdout, done.stderr.count("the output of tshark -T")) == (2, "", 1)
    assert run("decode", "--brief", input=tshark("-x")).stdout.count(": stop ") == 2


def test_the_server_ends_while_it_has_dumps_to_decode(mmesim):
    sim = mmesim()
    body = json.dumps({"text": "rx " + "0xff 0x00 " * 400000})
    clients = [http.client.HTTPConnection(sim.url.removeprefix("http://")) for _ in range(4)]
    for client in clients:
        client.request("POST", "/api/v1/decode", body, {"Content-Type": "application/json"})
    assert json.load(clients[0].getresponse())["items"] == []
    assert sim.stop() == 0
    for client in clients:
        client.close()


def test_the_dump_in_the_docs_prints_what_they_show():
    script, shown = examples("traces.md", "console")[0].removeprefix("$ mmesim").rsplit("END\n", 1)
    done = subprocess.run(["sh", "-c", f'"$0"{script}END', PROGRAM], capture_output=True, text=True, check=True)
    assert done.stdout == shown


def test_raw_sends_the_pdus_of_a_file_or_a_pasted_dump(start_cbc):
    mme = start_cbc("raw", "-", accept="udp")
    pasted = sample("stop/c-array") + sample("stop/offset-dump")
    cbc = start_cbc("raw", DUMPS / "write/tshark-x.txt", pasted, *mme.flags)
    mme.event("up")
    assert [mme.event("pdu")["hex"] for _ in range(3)] == [WRITE, STOP, STOP]
    mme.say({"action": "shutdown"})
    cbc.end(1)
    broken = run_cbc("raw", STOP, without_line(sample("write/xxd"), 3), status=2)
    assert "PDU 2: line 3, this offset does not follow" in broken.stderr


def test_the_pipe_takes_dumps_between_its_json_and_still_sends_a_short_line_alone(start_cbc):
    mme = start_cbc("raw", "-", accept="udp")
    cbc = start_cbc("raw", "-", *mme.flags)
    assert mme.event("up") and cbc.event("up")
    cbc.say(sample("write/hexdump-C") + sample("write/xxd-p") + sample("stop/c-array") + STOP[:-2] + '\n{"hex": "10"}')
    assert [mme.event("pdu")["hex"] for _ in range(5)] == [WRITE, WRITE, STOP, STOP[:-2], "10"]
    for text, sent in (STOP[:-4], STOP[:-4]), (sample("stop/offset-dump").rstrip(), STOP):
        cbc.say(text)
        assert mme.event("pdu")["hex"] == sent
    cbc.say("two words")
    assert cbc.event("error")["error"].endswith(": not hex, and it holds no PDU")
    cbc.end(2)


def test_the_route_gives_what_the_command_does_within_its_limits(mmesim):
    sim = mmesim()
    reply = sim.post("/decode", {"text": f"some words\n{STOP}\n0g"})
    assert reply == {"items": [{**json.loads(run("decode", STOP).stdout), "line": 2, "size": 19, "hex": STOP}],
                     "errors": ["line 3, column 2: not a hex digit; give the PDU as pairs of hex digits"],
                     "notes": ["skipped 1 line of text with no PDU (line 1)"]}
    full = sim.post("/decode", {"text": "00\n" * 500000})
    assert len(full["items"]) == 100 and full["errors"][0].startswith("line 101, this and the rest are not read")
    with pytest.raises(ApiError, match="400: .*text"):
        sim.post("/decode", {})
    assert sim.items("/messages") == []
