"""Networks with NR cells, for the tests of the API and the dashboard."""
from pathlib import Path

BOTH_RADIOS = Path(__file__).parents[2] / "profiles/both-radios.yaml"

MME = {"name": "mme-a", "listen": "127.0.0.1:0"}
IWF = {"name": "iwf-a", "kind": "iwf", "listen": "127.0.0.1:0"}

# Cell 257, TAC 1 and node 16 are on both radios, and the last gNBs have the largest identities and TAC.
ALIKE = {
    "network": {
        "enbs": [{"id": 1, "tac": 1, "cells": [1]}, {"id": 16, "tac": 1, "cells": [1]}],
        "gnbs": [{"id": 16, "bits": 32, "tac": 1, "cells": [1, 2]},
                 {"id": 2 ** 21, "bits": 22, "tac": 70000, "cells": [16383]},
                 {"id": 2 ** 32 - 2, "bits": 32, "tac": 2 ** 24 - 1, "cells": [15]},
                 {"id": 2 ** 32 - 1, "bits": 32, "tac": 2 ** 24 - 1, "cells": [15]}]},
    "mmes": [MME, IWF]}
ALIKE_LTE = ["001-01-257", "001-01-4097"]
ALIKE_NR = [f"nr:001-01-{identity}" for identity in (257, 258, 2 ** 35 + 16383, 2 ** 36 - 17, 2 ** 36 - 1)]
