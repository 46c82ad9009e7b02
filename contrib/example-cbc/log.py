"""The log, which cbc.yaml has patterns for."""


def write(line: str) -> None:
    print(line, flush=True)
