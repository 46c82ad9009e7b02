"""Times the codec against Erlang's asn1 on the same PDUs of many cells, and alone on a small write and its response.

Each figure is the best of 50 rounds. Both sides go from a PDU's octets to every value in it, and back.
"""
import sys
import tempfile
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[2] / folder) for folder in ("contrib", "tests/support")]
from codecs_under_test import REFERENCE, TOP, Erlang, encode, large_pdu, output_lines, tool, vectors  # noqa: E402
from iwf_peer import ask_erlang, stop  # noqa: E402

BUILD = TOP / "build"
WANTED_RATIO = 20


def time_ours(octets: str) -> list[float]:
    return [float(word) for word in tool("time", [octets], BUILD)[0].split()]


def large_pdus() -> dict[str, object]:
    """A request holds 16,384 NR cells, and mmesim puts at most 65,535 in a report."""
    cells = [f"001-01-{(1 + i // 3) * 4096 + 1 + i % 3}" for i in range(65535)]
    report = {"cells": [{"cell": cell, "broadcasts": 2} for cell in cells]}
    return {**{name: large_pdu(name) for name in ("stop-65535-cells", "stop-indication-65535-cells")},
            "nr-stop-16384-cells": stop(cells=cells[:16384]),
            "nr-stop-indication-65535-cells": {
                "kind": "initiating", "procedure": 4, "criticality": "ignore", "ies": REFERENCE,
                "extensions": [["broadcast-cancelled-area-list-5gs", "ignore", report]]}}


def main() -> int:
    output_lines([TOP / "dev", "build"])
    output_lines(["make", "-C", BUILD, "tests/tools/codec_tool"])
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        erlang = Erlang(Path(folder))
        for name, pdu in large_pdus().items():
            octets, = encode([pdu], BUILD)
            their_times = ([int(word) for word in ask_erlang(erlang, "time", [octets])[0].split()]
                           if name.startswith("nr-") else erlang.time(bytes.fromhex(octets)))
            *our_times, _, memory = time_ours(octets)
            print(f"{name}: {len(octets) // 2000} kB, decoded into {memory / 1000:.0f} kB")
            for work, ours, theirs in zip(("decode", "encode"), our_times, their_times):
                ratios.append(theirs / ours)
                print(f"  {work}: {ours:.0f} us, Erlang {theirs} us: {ratios[-1]:.1f} times as fast")
    for vector in vectors("pdus.jsonl"):
        if vector["name"] in ("write-cells", "write-response"):
            decoding, encoding, checking, _ = time_ours(vector["hex"])
            print(f"{vector['name']}: decode {decoding:.2f} us, encode {encoding:.2f} us, findings {checking:.2f} us")
    print(f"lowest ratio {min(ratios):.1f}; wanted {WANTED_RATIO}")
    return 0 if min(ratios) >= WANTED_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
