"""The example CBC, changed in a way that no case forbids: it sends the cells for one MME in two requests."""
import asyncio
import importlib
import pathlib
import sys

sys.path.insert(0, str(pathlib.Path(__file__).parents[2] / "contrib/example-cbc"))
cbc = importlib.import_module("cbc")
Broadcast = importlib.import_module("broadcast").Broadcast
ask_at_once = Broadcast.ask_pool


async def ask_in_halves(self, pool, request):
    cells = sorted(request.cells)
    if len(cells) < 2 or self.info.cells is None:
        return await ask_at_once(self, pool, request)
    halves = cells[:len(cells) // 2], cells[len(cells) // 2:]
    for half in halves:
        await ask_at_once(self, pool, request.part(set(half)))


Broadcast.ask_pool = ask_in_halves
asyncio.run(cbc.main())
