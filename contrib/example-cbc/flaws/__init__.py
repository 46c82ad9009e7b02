"""What the example CBC gets wrong when it is told to, as in `EXAMPLE_CBC_FLAW=no-timer`. With none it conforms."""
from flaws import answers, areas, links, nr, pdus, recovery, restarts, stops, texts, writes  # noqa: F401: they add some
from flaws.common import FLAWS

__all__ = ["FLAWS"]
