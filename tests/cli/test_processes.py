"""The command as a process of its own: signals, pipes, and a real Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import sys

import pytest

from fgrec import Recognizer
from fgrec.synthesis.pen_font import write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


@pytest.fixture(scope="module")
def inks():
    return [[stroke.tolist() for stroke in write(latex).strokes] for latex in ("1", "x", "2")]


def start(inks, folder, *options):
    path = folder / "inks.jsonl"
    path.write_text("".join(json.dumps(strokes) + "\n" for strokes in inks))
    command = [sys.executable, "-m", "fgrec", "recognize", str(path), *options]
    # A shell's background job ignores Ctrl-C, which the command would inherit.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, process_group=0
        )
    finally:
        signal.signal(signal.SIGINT, handler)


def test_a_closed_pipe_ends_the_command_quietly(inks, tmp_path):
    with start(inks * 500, tmp_path, "--format", "json") as command:
        command.stdout.readline()
        command.stdout.close()
        assert (command.stderr.read(), command.wait()) == ("", 141)


def test_ctrl_c_ends_the_command_and_its_workers_quietly(inks, tmp_path):
    with start(inks * 500, tmp_path, "--format", "json", "--jobs", "2") as command:
        command.stdout.readline()
        os.killpg(command.pid, signal.SIGINT)
        # The pipes close only when the workers, which share them, have ended too.
        assert (command.communicate(timeout=120)[1], command.returncode) == ("", 130)


def test_no_result_is_lost_when_a_dask_worker_is_killed(inks, tmp_path):
    distributed = pytest.importorskip("distributed")
    recognizer = Recognizer()
    expected = [recognizer.recognize(strokes)[0].latex for strokes in inks] * 50
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, local_directory=tmp_path
    )
    with cluster, start(inks * 50, tmp_path, "--scheduler", cluster.scheduler_address) as command:
        lines = [command.stdout.readline()]
        busiest = max(cluster.scheduler.workers.values(), key=lambda worker: len(worker.processing))
        assert busiest.processing
        os.kill(busiest.pid, signal.SIGKILL)
        lines += command.stdout.readlines()
        assert command.wait() == 0, command.stderr.read()
        assert busiest.address not in cluster.scheduler.workers
    assert lines == [f"{tmp_path}/inks.jsonl#{number}\t{latex}\n" for number, latex in enumerate(expected, 1)]
