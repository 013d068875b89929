"""The paper's problems given to general solvers, with none of xlhh's numerics: SLSQP and IPOPT."""

import time

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax


def design(history, years):
    """1, t and ln t by territory and year. t is divided by the series' length, to be kind to the solvers."""
    t = np.maximum(np.asarray(years) - history.first_year[:, None] + 1.0, 1.0)
    return np.stack([np.ones_like(t), t / len(history.years), np.log(t)], axis=2)


def regression(history):
    """The obvious start: log-odds against the first size, regressed on the design."""
    terms, odds = design(history, history.years), np.log(np.maximum(history.shares, 1e-3))
    return np.array(
        [
            np.linalg.lstsq(terms[n, seen], odds[n, seen, 1:] - odds[n, seen, :1])[0]
            for n, seen in enumerate(history.observed)
        ]
    )


def slsqp(history, weights, year=None, epsilon=0.0, target=None, bounds=(), start=None):
    """Problem [4] with a constraint for every pair, and exact gradients. Gives objective and violation."""
    count, _, sizes = history.shares.shape
    terms, observed = design(history, history.years), np.nan_to_num(history.shares)
    weight = weights[:, None, None] * history.observed[:, :, None]

    def shares(x, terms):
        return softmax(np.pad(terms @ x.reshape(count, 3, -1), ((0, 0), (0, 0), (1, 0))), axis=2)

    def objective(x):
        fitted = shares(x, terms)
        pull = 2 * weight * (fitted - observed)
        slope = fitted * (pull - (pull * fitted).sum(axis=2, keepdims=True))
        return (weight * (fitted - observed) ** 2).sum(), (terms.mT @ slope[:, :, 1:]).ravel()

    def in_year(x, year):
        """Shares by territory and size, with their Jacobian as further columns."""
        terms = design(history, [year])
        q = shares(x, terms)[:, 0]
        jacobian = np.zeros((count, sizes, count, 3, sizes - 1))
        by_logit = (q[:, :, None] * (np.eye(sizes) - q[:, None]))[:, :, None, 1:]
        jacobian[np.arange(count), :, np.arange(count)] = by_logit * terms[:, :, :, None]
        return np.concatenate([q[:, :, None], jacobian.reshape(count, sizes, -1)], axis=2)

    def slack(x):
        one, rows = np.eye(1, x.size + 1)[0], [np.empty((0, x.size + 1))]
        if year is not None:
            q = in_year(x, year)
            if target is not None:
                q = np.concatenate([q, [np.outer(target, one)]])
            first, second = np.triu_indices(len(q), 1)
            difference = (q[first] - q[second]).reshape(-1, x.size + 1)
            rows += [epsilon * one - difference, epsilon * one + difference]
        for bound in bounds:
            share = in_year(x, bound.year)[bound.territory, bound.size]
            rows.append([share - bound.lower * one, bound.upper * one - share])
        return np.concatenate(rows)

    x = (regression(history) if start is None else start).ravel()
    scale = 1.0 / objective(x)[0]
    found = minimize(
        lambda x: tuple(scale * part for part in objective(x)),
        x,
        jac=True,
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda x: slack(x)[:, 0], "jac": lambda x: slack(x)[:, 1:]},
        options={"maxiter": 2000, "ftol": 1e-9},
    )
    return found.fun / scale, -slack(found.x)[:, 0].min(initial=0.0)


def ipopt(history, weights, year, epsilon):
    """The sparse form of problem [4], every territory within epsilon / 2 of a centre, with exact Hessians.

    Returns the objective, the violation and the CPU seconds that IPOPT took once the problem was built.
    """
    import casadi

    count, years, sizes = history.shares.shape
    own, terms = casadi.SX.sym("own", 3 * (sizes - 1)), casadi.SX.sym("terms", years + 1, 3)
    observed, weight = casadi.SX.sym("observed", years, sizes), casadi.SX.sym("weight", years)
    odds = casadi.horzcat(casadi.SX.ones(years + 1), casadi.exp(terms @ casadi.reshape(own, sizes - 1, 3).T))
    shares = odds / casadi.repmat(casadi.sum2(odds), 1, sizes)
    error = casadi.dot(weight, casadi.sum2((shares[:-1, :] - observed) ** 2))
    territory = casadi.Function("territory", [own, terms, observed, weight], [error, shares[-1, :].T])

    x, centre = casadi.MX.sym("x", 3 * (sizes - 1), count), casadi.MX.sym("centre", sizes)
    errors, limits = territory.map(count)(
        x,
        np.hstack(design(history, [*history.years, year])),
        np.hstack(np.nan_to_num(history.shares)),
        (weights[:, None] * history.observed).T,
    )
    scale = 1e3 * count  # IPOPT's tolerances suit an objective of about 1 a territory
    problem = {
        "x": casadi.vertcat(casadi.vec(x), centre),
        "f": scale * casadi.sum2(errors),
        "g": casadi.vec(limits - casadi.repmat(centre, 1, count)),
    }
    options = {
        "expand": True,
        "print_time": False,
        "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 3000},
    }
    solver = casadi.nlpsol("solver", "ipopt", problem, options)
    # Equal shares, which are feasible. From the regression IPOPT declares noisy areas infeasible.
    start, began = np.r_[np.zeros(x.numel()), np.full(sizes, 1 / sizes)], time.process_time()
    found = solver(x0=start, lbg=-epsilon / 2, ubg=epsilon / 2)
    seconds = time.process_time() - began
    assert solver.stats()["success"], solver.stats()["return_status"]
    return float(found["f"]) / scale, max(np.abs(np.array(found["g"])).max() - epsilon / 2, 0.0), seconds
