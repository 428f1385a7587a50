"""Runs a command, and prints as JSON its CPU seconds, wall seconds, peak memory and output."""

import json
import resource
import subprocess
import sys
import time


def main() -> None:
    start = time.perf_counter()
    done = subprocess.run(sys.argv[1:], capture_output=True, text=True, check=False)
    wall = time.perf_counter() - start
    if done.returncode != 0:
        sys.exit(f"{sys.argv[1:]} ended with status {done.returncode}\n{done.stderr}")
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    figures = {"cpu": usage.ru_utime + usage.ru_stime, "wall": wall, "bytes": peak_bytes}
    print(json.dumps(figures | {"stdout": done.stdout, "stderr": done.stderr}))


if __name__ == "__main__":
    main()
