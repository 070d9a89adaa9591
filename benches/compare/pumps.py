"""A town with a pump for each of its districts, as an .inp file."""

import random
from pathlib import Path

DISTRICTS = 400
STREET = 7
JUNCTIONS = STREET * STREET


def write_town(file: Path, has_tanks: bool) -> Path:
    """Each district has a booster on one trunk main and, if it `has_tanks`, a head to pump to."""
    chance = random.Random(1)
    junctions, sources, pumps = [], ["Works 5"], []
    pipes: list[str] = []

    def pipe(start: str, end: str, diameter: int = 150) -> None:
        pipes.append(f"P{len(pipes)} {start} {end} 100 {diameter} 120")

    for district in range(DISTRICTS):
        names = [f"J{district}_{at}" for at in range(JUNCTIONS)]
        for at, name in enumerate(names):
            junctions.append(f"{name} {chance.uniform(0, 10):.1f} {chance.uniform(0.1, 0.5):.2f}")
            if at % STREET:
                pipe(names[at - 1], name)
            if at >= STREET and (at % STREET == 0 or chance.random() < 0.25):
                pipe(names[at - STREET], name)
        junctions.append(f"M{district} -5 0")
        pipe(f"M{district - 1}" if district else "Works", f"M{district}", 3000)
        pumps.append(f"U{district} M{district} {names[0]} HEAD Booster")
        if has_tanks:
            sources.append(f"T{district} 55")
            pipe(f"T{district}", names[-1])
    sections = {
        "JUNCTIONS": junctions,
        "RESERVOIRS": sources,
        "PIPES": pipes,
        "PUMPS": pumps,
        "CURVES": ["Booster 15 58"],
        "OPTIONS": ["Units LPS"],
    }
    text = "".join(f"[{name}]\n" + "\n".join(lines) + "\n" for name, lines in sections.items())
    file.write_text(text, encoding="utf-8")
    return file
