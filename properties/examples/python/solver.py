"""Algorithm 1 under a given schedule, for: adversary conform -- python3 solver.py

It also passes with the additions l1, own_delay, threads, momentum and jitter.
"""

from __future__ import annotations

import json
import math
import sys
from typing import TypedDict


class Problem(TypedDict, total=False):
    Q: list[list[float]]
    r: list[float]
    lower: list[float]
    upper: list[float]
    l1: list[float]
    momentum: list[float]


class Schedule(TypedDict, total=False):
    links: list[list[int]]
    ages: list[list[int]]
    idle: list[list[int]]


class Case(TypedDict):
    problem: Problem
    stepsizes: list[float]
    start: list[float]
    schedule: Schedule
    steps: int


def solve(case: Case) -> list[list[float]]:
    """Return x(0), ..., x(steps)."""
    problem, schedule = case["problem"], case["schedule"]
    n = len(case["start"])
    lower = problem.get("lower", [-math.inf] * n)
    upper = problem.get("upper", [math.inf] * n)
    l1 = problem.get("l1", [0.0] * n)
    momentum = problem.get("momentum", [0.0] * n)
    last_step = [0.0] * n  # a rest leaves it as it is
    x = [case["start"]]
    for t in range(case["steps"]):
        row = t % len(schedule["ages"])
        ages = {(i, j): age for (i, j), age in zip(schedule["links"], schedule["ages"][row])}
        idle = schedule["idle"][row] if "idle" in schedule else []
        following = list(x[t])
        for i in range(n):
            if i in idle:
                continue
            # A link that is not listed is read fresh. Only an own delay lists [i, i].
            view = [x[max(0, t - ages.get((i, j), 0))][j] for j in range(n)]
            gradient = problem["r"][i] + sum(q * v for q, v in zip(problem["Q"][i], view))
            stepsize = case["stepsizes"][i]
            stepped = x[t][i] - stepsize * gradient + momentum[i] * last_step[i]
            shrunk = math.copysign(max(abs(stepped) - stepsize * l1[i], 0.0), stepped)
            following[i] = min(max(shrunk, lower[i]), upper[i])
            last_step[i] = following[i] - x[t][i]
        x.append(following)
    return x


def main() -> None:
    for line in sys.stdin:
        print(json.dumps({"x": solve(json.loads(line))}), flush=True)


if __name__ == "__main__":
    main()
