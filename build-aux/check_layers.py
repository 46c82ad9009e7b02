"""Checks that no file under src/ includes against the order of the layers, and that the core includes no I/O."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = ["util", "aper", "cbs", "sbcap", "ran", "mme", "findings", "results", "checks", "cases", "cbe", "ledger",
          "evidence", "explore", "runs", "report", "cellplan", "config", "trace", "sctp", "store", "http", "cbc",
          "driver", "server", "cli"]
CORE = LAYERS[LAYERS.index("aper"):LAYERS.index("report") + 1]
OUTSIDE_WORLD = re.compile(r"util/(log|clock|lines|flags)\.h|(unistd|time|fcntl|signal|sqlite3|libwebsockets)\.h"
                           r"|(sys/(?!queue\.h)|event2/|curl/).*")
KNOWS_ASN1C = {"aper", "sbcap"}


def faults(path: Path) -> Iterator[str]:
    layer = path.parts[1]
    if layer not in LAYERS:
        yield f"{path}: the folder {layer} has no place among the layers"
        return
    for number, line in enumerate(path.read_text().splitlines(), 1):
        match = re.match(r'\s*#\s*include\s*[<"]([^>"]+)', line)
        if not match:
            continue
        header = match[1]
        folder = header.split("/")[0]
        if folder == ".." or (folder in LAYERS and LAYERS.index(folder) > LAYERS.index(layer)):
            yield f"{path}:{number}: {layer} may not include {header}, which is of a later layer"
        elif layer in CORE and OUTSIDE_WORLD.fullmatch(header):
            yield f"{path}:{number}: {layer} has no I/O and no clock, so it may not include {header}"
        elif layer not in KNOWS_ASN1C and (folder == "aper" or re.match(r"[A-Z]|asn_|constr_", header)):
            yield f"{path}:{number}: asn1c's types stay inside aper and sbcap, so {layer} may not include {header}"


def main() -> int:
    found = [fault for name in sys.argv[1:] for fault in faults(Path(name))]
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
