"""The programs under comparison: finding, installing and running them."""

import importlib
import importlib.metadata
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PEERS = ROOT / "target" / "peers"
EPANET_VERSION = "2.3.5"
EPANET_RS_VERSION = "0.2.3"
PYARROW_VERSION = "26.0.1"

Command = Sequence[str | Path]


class RunError(Exception):
    """A program did not give an answer."""


def build(package: str, binary: str) -> Path:
    """Builds one of this project's programs for release."""
    command = ["cargo", "build", "--quiet", "--release", "-p", package, "--bin", binary]
    subprocess.run(command, cwd=ROOT, check=True)
    return ROOT / "target" / "release" / binary


def installed(package: str, version: str, module: str) -> Any:
    """A module of a Python package, installed under target/peers unless it is at hand."""
    home = PEERS / f"python{sys.version_info.major}.{sys.version_info.minor}"
    sys.path.insert(0, str(home))
    found = importlib.metadata.distributions(name=package)
    if next((each.version for each in found), None) != version:
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", str(home)]
        subprocess.run([*pip, f"{package}=={version}"], check=True)
        importlib.invalidate_caches()
    return importlib.import_module(module)


def epanet_toolkit() -> Any:
    return installed("owa-epanet", EPANET_VERSION, "epanet.toolkit")


def parquet_reader() -> Any:
    return installed("pyarrow", PYARROW_VERSION, "pyarrow.parquet")


def epanet_rs() -> Path:
    """The epanet-rs program, installed under target/peers on first use."""
    program = PEERS / "bin" / "epanet-rs"
    if not program.exists():
        package = f"epanet-rs@{EPANET_RS_VERSION}"
        subprocess.run(["cargo", "install", package, "--root", PEERS], check=True)
    return program


@dataclass(frozen=True)
class Cost:
    """What a whole process took."""

    seconds: float
    peak_bytes: int


def run(command: Command, accepted: Sequence[int] = (0,)) -> Cost:
    """Runs a program to its end, and throws away what it prints."""
    environment = {**os.environ, "RAYON_NUM_THREADS": "1"}
    silence = subprocess.DEVNULL
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=silence, stderr=silence, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in accepted:
        words = " ".join(map(str, command))
        raise RunError(f"exit status {process.returncode} from: {words}")
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def best_of(repeats: int, *timers: Callable[[], float]) -> list[float]:
    """Each timer's least time. They take turns, so that load falls on all alike."""
    rounds = [[timer() for timer in timers] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]
