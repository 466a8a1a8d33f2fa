"""Limits on a child that count its own work, and signals that arrive at the worst moment."""

import os
import signal
import subprocess
import sys
import time

import pytest

import levity
from cases import beam, summary
from levity._run.folder import claim
from levity._system.children import watchdog
from levity._system.children.forked import ChildFailure, run_in_children


def test_time_without_the_processor_does_not_count():
    def wait_for_a_core():
        subprocess.Popen(["sh", "-c", f"sleep 1.5; kill -CONT {os.getpid()}"])
        os.kill(os.getpid(), signal.SIGSTOP)
        return "done"

    assert run_in_children([wait_for_a_core], cpu_seconds=0.5, at_once=1) == ["done"]


def test_a_child_that_spins_or_sleeps_for_ever_is_stopped(monkeypatch):
    monkeypatch.setattr(watchdog, "IDLE_SECONDS", 0.3)
    works = [lambda: sum(range(10**12)), lambda: time.sleep(600), os.abort, lambda: bytes(10**7)]
    *failures, result = run_in_children(works, cpu_seconds=0.2, at_once=2)
    for failure, words in zip(failures, ("of CPU time", "idle", "crashed"), strict=True):
        assert isinstance(failure, ChildFailure) and words in str(failure)
    assert result == bytes(10**7)


def test_children_run_side_by_side(tmp_path):
    def meet(own, other):
        (tmp_path / own).touch()
        while not (tmp_path / other).exists():
            time.sleep(0.01)
        return own

    works = [lambda: meet("a", "b"), lambda: meet("b", "a")]
    assert run_in_children(works, cpu_seconds=5, at_once=2) == ["a", "b"]


STOPS = {
    "before a fork": "os.register_at_fork(before=stop)",
    "after a fork": "os.register_at_fork(after_in_parent=stop)",
    "in a finalizer": """
from levity._cli.progress import _Plain
class Doomed:
    __del__ = stop
_Plain.step = lambda self, step: (step.step == 5 and Doomed()) and None
""",
}
PRELUDE = """
import os, signal
def stop(*_):
    signal.raise_signal(signal.SIGTERM)
"""


@pytest.mark.parametrize("moment", STOPS)
def test_a_signal_is_not_lost_where_python_swallows_exceptions(moment, tmp_path):
    code = f"{PRELUDE}{STOPS[moment]}\nfrom levity._cli import main\nmain()"
    arguments = ["run", "short-cantilever", "--out", tmp_path, "--set=adapt.start=10"]
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert done.returncode == 143
    assert done.stderr.startswith("Interrupted")
    assert summary(tmp_path)["status"] == "interrupted"


def test_ctrl_c_at_a_fork_reaches_a_python_caller():
    code = """
import os, signal
from levity._system.children.forked import run_in_children
signal.signal(signal.SIGINT, signal.default_int_handler)
os.register_at_fork(before=lambda: signal.raise_signal(signal.SIGINT))
try:
    run_in_children([int], 10, 1)
except KeyboardInterrupt:
    print("stopped")
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "stopped\n"


def test_a_run_killed_at_its_fork_leaves_no_lock(tmp_path):
    code = """
import os, signal, time
os.register_at_fork(after_in_child=lambda: (os.kill(os.getppid(), signal.SIGKILL), time.sleep(0.5)))
from levity._cli import main
main()
"""
    arguments = ["run", "short-cantilever", "--out", tmp_path, "--quiet", "--set=adapt.start=10"]
    assert subprocess.run([sys.executable, "-c", code, *arguments]).returncode == -signal.SIGKILL
    with claim(tmp_path, create=False) as folder:
        assert folder.run_files()


def test_a_process_that_the_caller_forks_does_not_keep_the_lock(tmp_path):
    sleepers = []

    def fork_once(step):
        if step.step == 1:
            inherited = [int(name) for name in os.listdir("/proc/self/fd")]
            locked = [
                n for n in inherited if os.path.realpath(f"/proc/self/fd/{n}") == str(tmp_path)
            ]
            sleepers.append(subprocess.Popen(["sleep", "600"], pass_fds=locked))

    try:
        levity.optimize(beam(), tmp_path, fork_once)
        assert levity.resume(tmp_path).status == "converged"
    finally:
        sleepers[0].kill()
        sleepers[0].wait()
