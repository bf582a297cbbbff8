"""Throughput of two jobs against one, and peak memory of a long batch against a short one.

    python benchmarks/batch.py valid-2014.zip

Runs `fgrec recognize` on folders filled with copies of the archive's files. Needs two idle cores and Unix.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """Peak resident memory of the largest process."""


def fill(folder: Path, archive_path: Path, count: int) -> Path:
    folder.mkdir()
    with zipfile.ZipFile(archive_path) as archive:
        members = [member for member in archive.infolist() if member.file_size]
        for number, member in enumerate(islice(cycle(members), count)):
            (folder / f"{number:06}{Path(member.filename).suffix}").write_bytes(archive.read(member))
    return folder


def recognize(folder: Path, jobs: int) -> Run:
    command = [sys.executable, "-m", "fgrec", "recognize", str(folder), "--format=json", f"--jobs={jobs}"]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return Run(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="a zip archive of ink files")
    parser.add_argument("--short", type=int, default=1_000, help="inks in the short batch")
    parser.add_argument("--long", type=int, default=10_000, help="inks in the long batch")
    arguments = parser.parse_args()
    runs = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, count in (("short", arguments.short), ("long", arguments.long)):
            folder = fill(Path(scratch, name), arguments.data, count)
            for jobs in (1, 2):
                run = runs[name, jobs] = recognize(folder, jobs)
                print(
                    f"{count} inks, --jobs {jobs}: {count / run.seconds:.1f} inks/s, {run.megabytes:.0f} MB"
                )
    for name in ("short", "long"):
        print(
            f"two jobs against one, {name} batch: {runs[name, 1].seconds / runs[name, 2].seconds:.2f} times"
        )
    for jobs in (1, 2):
        growth = runs["long", jobs].megabytes / runs["short", jobs].megabytes - 1
        print(f"peak memory, long against short, --jobs {jobs}: {growth:+.1%}")


if __name__ == "__main__":
    main()
