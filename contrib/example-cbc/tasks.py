"""Work that goes on after its caller has returned."""
import asyncio
from typing import Any, Coroutine

running: set["asyncio.Task[None]"] = set()  # the event loop holds its tasks only weakly


def begin(work: Coroutine[Any, Any, None]) -> None:
    running.add(task := asyncio.create_task(work))
    task.add_done_callback(running.discard)
