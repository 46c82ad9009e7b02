"""A polygon as Warning Area Coordinates (TS 23.041 9.3.63), by which a handset knows whether it is inside."""
POLYGON = 2  # the tag


def angle(degrees: float, span: int) -> str:
    return f"{min(int((degrees / span + 0.5) * (1 << 22)), (1 << 22) - 1):022b}"


def encode(corners: list[tuple[float, float]]) -> bytes:
    """Each corner is a latitude and a longitude."""
    bits = "".join(angle(lat, 180) + angle(lon, 360) for lat, lon in corners)
    bits += "0" * (-len(bits) % 8)
    length = 2 + len(bits) // 8
    return int(f"{POLYGON:04b}{length:010b}00{bits}", 2).to_bytes(length, "big")
