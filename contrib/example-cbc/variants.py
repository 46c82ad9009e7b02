"""Changes the CBC as it starts, by wrapping its functions. The flaws and the habits are made with this."""
import os
import sys
from typing import Any, Callable

Function = Callable[..., Any]
Change = Callable[[], None]


class Variants:
    """Named changes, of which an environment variable chooses any number."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.descriptions: dict[str, str] = {}
        self.changes: dict[str, Change] = {}

    def add(self, name: str, description: str) -> Callable[[Change], Change]:
        def register(change: Change) -> Change:
            self.descriptions[name], self.changes[name] = description, change
            return change
        return register

    def apply_chosen(self) -> None:
        chosen = os.environ.get(f"EXAMPLE_CBC_{self.kind.upper()}", "").replace(",", " ").split()
        for name in dict.fromkeys(chosen):
            if name not in self.changes:
                sys.exit(f"there is no {self.kind} {name!r}; docs/example-cbc.md lists them")
            self.changes[name]()


def wrap(owner: object, name: str, wrapper: Function) -> None:
    """Calls of that function of a module or a class go to `wrapper`, with the usual function as first argument."""
    usual = getattr(owner, name)
    setattr(owner, name, lambda *given, **named: wrapper(usual, *given, **named))


def replace(owner: object, name: str, function: Function) -> None:
    wrap(owner, name, lambda _, *given, **named: function(*given, **named))


def change_result(owner: object, name: str, change: Function) -> None:
    wrap(owner, name, lambda usual, *given, **named: change(usual(*given, **named)))


def follow(owner: object, name: str, more: Function) -> None:
    """`more` is called after that function, with the same arguments. It is not for a coroutine."""
    def both(usual: Function, *given: Any) -> Any:
        result = usual(*given)
        more(*given)
        return result
    wrap(owner, name, both)
