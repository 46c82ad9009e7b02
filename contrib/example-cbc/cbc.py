"""A small CBC that conforms: CAP over HTTP in, SBc-AP out. mmesim starts it, as cbc.yaml says.

POST /cap takes an alert, an update or a cancellation, and GET /alerts/ID gives an alert's status. The log goes to
standard output. It learns the MMEs and the cells from the API at MMESIM_URL, where a real CBC has a database."""
import asyncio
import os

import indications
import network
import server
import store
from flaws import FLAWS
from habits import HABITS


async def main() -> None:
    HABITS.apply_chosen()
    FLAWS.apply_chosen()
    network.load(os.environ["MMESIM_URL"], indications.receive)
    store.load()
    listener = await asyncio.start_server(server.serve, "127.0.0.1", int(os.environ["MMESIM_CBC_PORT"]))
    await asyncio.gather(listener.serve_forever(), *(link.run() for link in network.links))


if __name__ == "__main__":
    asyncio.run(main())
