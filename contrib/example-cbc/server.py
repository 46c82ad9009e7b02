"""HTTP for the CBE."""
import asyncio
import xml.etree.ElementTree as xml

import alerts
import cap
import store


def take_cap(body: bytes) -> str:
    message = cap.read(body)
    alerts.take(message)
    store.save()
    return message.name


async def reply(method: str, path: str, body: bytes) -> tuple[str, str]:
    """The HTTP status, and the text."""
    if method != "POST":
        word = alerts.status(path.split("/")[-1])
        return ("200 OK", word) if word else ("404 Not Found", "there is no such alert")
    try:
        return "200 OK", take_cap(body)
    except (LookupError, ValueError, xml.ParseError) as error:
        return "400 Bad Request", repr(error)


async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    first, *headers = (await reader.readuntil(b"\r\n\r\n")).decode().splitlines()
    length = sum(int(line.split(":")[1]) for line in headers if line.lower().startswith("content-length:"))
    method, path, _ = first.split()
    code, text = await reply(method, path, await reader.readexactly(length))
    writer.write(f"HTTP/1.0 {code}\r\nContent-Length: {len(text.encode())}\r\n\r\n{text}".encode())
    writer.close()
