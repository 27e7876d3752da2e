"""Times the paper's Algorithm 2 for v'' + 3v' + 2v, in plain NumPy and SciPy.

The first line of input is a JSON object with the points t, the residual r and a number of calls. Each further line
names a core to run on, and is answered with two medians in microseconds: the algorithm as printed, and with its roots
found beforehand.
"""
import json
import os
import statistics
import sys
import time

import numpy as np
from scipy.integrate import cumulative_trapezoid

POLYNOMIAL = [1, 3, 2]


def tight_bound(roots, t, r):
    # The bound is wanted at the samples themselves, so the algorithm's last interpolation is left out.
    bound = np.abs(r)
    for root in roots.real:
        growth = np.exp(root * t)
        bound = growth * cumulative_trapezoid(bound / growth, t, initial=0)
    return bound


def median_microseconds(call, calls):
    times = []
    for _ in range(calls):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return 1e6 * statistics.median(times)


def main():
    print("ready", flush=True)
    request = json.loads(sys.stdin.readline())
    t, r, roots = np.array(request["t"]), np.array(request["r"]), np.roots(POLYNOMIAL)
    sides = [lambda: tight_bound(np.roots(POLYNOMIAL), t, r), lambda: tight_bound(roots, t, r)]
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()
    for core in map(int, sys.stdin):
        if core in cores:
            os.sched_setaffinity(0, {core})
        print(json.dumps([median_microseconds(side, request["calls"]) for side in sides]), flush=True)


if __name__ == "__main__":
    main()
