"""Each case runs in a process of its own, since one with other threads, like a test runner, is never copied."""

import os
import subprocess
import sys

PRELUDE = """
import os, signal, threading, time
from functools import partial
from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.forking import in_copies
from vario.base.runtime import running

FIRST = os.getpid()
def slow(number, in_copy=lambda: None):
    time.sleep(0.05)
    if os.getpid() != FIRST:
        in_copy()
    warn(f"task {number}")
    return number, os.getpid()

def work(threads=3, count=8, **options):
    with running(threads), collecting_warnings() as warnings:
        numbers, processes = zip(*in_copies([partial(slow, number, **options) for number in range(count)]))
    assert numbers == tuple(range(count)) and warnings == [f"task {number}" for number in numbers]
    return len(set(processes))
"""


def printed(code):
    command, env = [sys.executable, "-c", PRELUDE + code], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_tasks_are_shared_within_the_thread_budget_and_keep_their_order_and_warnings():
    assert printed("print(1 < work() <= 3, work(threads=1))") == f"{sys.platform == 'linux'} 1"


def test_a_process_with_another_thread_is_not_copied():
    assert printed("threading.Thread(target=time.sleep, args=[60], daemon=True).start(); print(work())") == "1"


def test_the_tasks_of_a_copy_that_dies_or_fails_are_done_by_the_first_process():
    killed, failed = "lambda: os.kill(os.getpid(), signal.SIGKILL)", "lambda: 1 / 0"
    assert printed(f"print(work(in_copy={killed}), work(in_copy={failed}))") == "1 1"


def test_an_error_is_raised_once_and_leaves_no_copy_behind():
    code = """
def refuse():
    raise InputError("refused")
try:
    with running(3), collecting_warnings():
        in_copies([partial(slow, 0), refuse, partial(slow, 1), refuse])
except InputError as error:
    print(error)
try:
    print(os.waitpid(-1, 1) if os.name == "posix" else "")
except ChildProcessError:
    pass
"""
    assert printed(code) == "refused"
