"""SciPy's L-BFGS-B on the problems of problems.ts: reads their starts as JSON, and prints evaluations and costs."""
import json
import sys

import numpy as np
from scipy.optimize import minimize


def rosenbrock(x):
    return np.concatenate([1 - x[::2], 10 * (x[1::2] - x[::2] ** 2)])


def powell(x):
    a, b, c, d = x
    return np.array([a + 10 * b, 5**0.5 * (c - d), (b - 2 * c) ** 2, 10**0.5 * (a - d) ** 2])


def wood(x):
    a, b, c, d = x
    return np.array([10 * (b - a * a), 1 - a, 90**0.5 * (d - c * c), 1 - c, 10**0.5 * (b + d - 2), (b - d) / 10**0.5])


def broyden(x):
    padded = np.pad(x, 1)
    return (3 - 2 * x) * x - padded[:-2] - 2 * padded[2:] + 1


RESIDUALS = {
    "Rosenbrock": rosenbrock,
    "Extended Rosenbrock": rosenbrock,
    "Powell singular": powell,
    "Wood": wood,
    "Beale": lambda x: np.array([1.5, 2.25, 2.625]) - x[0] * (1 - x[1] ** np.arange(1, 4)),
    "Broyden tridiagonal": broyden,
    "Quadratic": lambda x: np.arange(1, x.size + 1) * x,
}
STEP = 1e-30


def solve(name, start, tolerance):
    def cost(x):
        return np.sum(RESIDUALS[name](x) ** 2)

    def cost_and_gradient(x):
        return cost(x), np.array([cost(x + 1j * STEP * axis).imag / STEP for axis in np.eye(x.size)])

    start = np.array(start, dtype=float)
    options = {"maxcor": 20, "ftol": 0, "gtol": tolerance}
    result = minimize(cost_and_gradient, start, jac=True, method="L-BFGS-B", options=options)
    return {"firstCost": cost(start), "cost": result.fun, "evaluations": result.nfev}


request = json.load(sys.stdin)
json.dump([solve(p["name"], p["start"], request["tolerance"]) for p in request["problems"]], sys.stdout)
