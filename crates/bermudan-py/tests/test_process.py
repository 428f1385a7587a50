"""What the package does to the interpreter that hosts it. Each test has one of its own."""

import subprocess
import sys
from textwrap import dedent

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and fork")

PRELUDE = """
import bermudan
put = dict(type="put", spot=100, strike=100, rate=0.06, vol=0.2, expiry=1, exercise="3M")
"""


def output_of(script: str) -> str:
    """The time limit only turns a hang into a failure."""
    line = [sys.executable, "-c", PRELUDE + dedent(script)]
    done = subprocess.run(line, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_ctrl_c_stops_a_long_run() -> None:
    # The thread that presses Ctrl-C can run only if the GIL is free.
    script = """
        import os, signal, threading, time

        def press():
            while time.process_time() < started + 0.5:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        book = {
            "market": {"rate": 0.06},
            "underlyings": {"A": {"spot": 100, "vol": 0.2}},
            "trades": [{"type": "put", "strike": 50 + n, "expiry": 30} for n in range(20)],
        }
        signal.signal(signal.SIGINT, signal.default_int_handler)
        started = time.process_time()
        threading.Thread(target=press).start()
        try:
            bermudan.exposure(book, paths=2_000_000, horizons="1D")
        except KeyboardInterrupt:
            print(round(bermudan.price(**put).price, 3))

        # The work itself must end too, so wait until the process is idle.
        while time.process_time() > started + 0.01:
            started = time.process_time()
            time.sleep(0.3)
    """
    assert output_of(script) == "5.642"


def test_a_forked_process_can_price() -> None:
    script = """
        import multiprocessing

        def price(strike):
            return bermudan.price(**put | {"strike": strike}).price

        here = price(90)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.map(price, [90]) == [here])
    """
    assert output_of(script) == "True"


def test_pandas_and_dask_are_not_needed() -> None:
    script = """
        import sys

        book = {
            "market": {"rate": put.pop("rate")},
            "underlyings": {"A": {key: put.pop(key) for key in ("spot", "vol")}},
            "trades": [put],
        }
        bermudan.exposure(book, paths=100)._repr_html_()
        print({"pandas", "dask", "distributed", "typing_extensions"} & set(sys.modules))
    """
    assert output_of(script) == "set()"
