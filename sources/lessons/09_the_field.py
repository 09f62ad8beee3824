# %% [markdown] slideshow={"slide_type": "slide"}
# # 9. The field: CEC against its rivals
#
# The paper compares CEC with earlier algorithms by their bounds alone. But a bound hides its constants, and describes a very long run.
# **Which policy would you put on a real plant for a few thousand steps?**
#
# After this lesson you will be able to
#
# - explain the two families of rivals: those that add noise to the input, and those that distort the model;
# - derive the best length of an exploration phase, and the gradient that optimism follows;
# - run a fair race, and read its means, its tails and its computing cost;
# - say how CEC can be tuned, and where it still loses.
#
# You need the confidence ellipses of [lesson 2](02_least_squares.ipynb), the derivative of the Riccati equation from
# [lesson 4](04_riccati_perturbation.ipynb) and the predicted constants of [lesson 7](07_regret.ipynb). Allow 75 minutes.

# %% slideshow={"slide_type": "skip"}
import warnings

import numpy as np

import cec_lib as cec
from cec_lib import baselines, course

SEED = 0
COLOURS = course.COLOURS
scalar, laplacian, boeing = cec.plants.scalar(), cec.plants.laplacian(), cec.plants.boeing747()

# %% [markdown] slideshow={"slide_type": "slide"}
# ## A winner that loses
#
# The simplest rival is **explore-then-commit**. It plays the stabilizer plus probing of variance 1 for $n$ steps, fits the model once, and keeps that gain.
# We race it against CEC on the scalar plant $x_{t+1} = 1.2\,x_t + u_t + \eta_t$, with $a$ and $b$ unknown. It is told that the race has 2,000 steps, and we keep running.

# %% tags=["hide-input"]
# Figure: the winner depends on when the race stops
marks = [*np.geomspace(10, 100_000, 41).round(), 2000]
planner = baselines.ExploreThenCommit(2000, warm_up=0.5, guard=100)  # it fits again only after a blow-up
committed = cec.monte_carlo(scalar, planner, 100_000, 70, SEED, marks)
anytime = cec.monte_carlo(scalar, cec.CEC(), 100_000, 4, SEED, marks)


@course.figure(
    alt="Mean excess against time, on log axes. Explore-then-commit starts above CEC, flattens and dips below "
    "it near 2,000 steps, then turns steeply upwards and ends above it."
)
def draw_opening(fig):
    ax = fig.subplots()
    course.band(ax, anytime.times, anytime.excess, color=COLOURS["red"], label="CEC")
    course.band(
        ax, committed.times, committed.excess, color=COLOURS["black"], ls="--", label="explore, commit"
    )
    ax.axvline(2000, color=COLOURS["grey"], ls=":")
    ax.set(xscale="log", yscale="log", xlabel="time t", ylabel="excess", ylim=(8, None))
    ax.set(title="The winner depends on when the race stops")
    ax.legend(loc="upper left")
    ratio = committed.excess.mean(axis=0) / anytime.excess.mean(axis=0)
    planned = ratio[anytime.times == 2000].item()
    assert planned < 1 < ratio[-1]
    return f"Its mean excess is {planned:.1f} times CEC's at t = 2,000, and {ratio[-1]:.1f} times at t = 100,000."


# %% [markdown]
# Both policies have a bound of order $\sqrt T$. For CEC it holds along one run: CEC is **anytime**. For its rival it holds only at the $T$ that it was told.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The first family: pay for noise
#
# How long should the rival explore? Let one step of exploration cost $c_1$ more than an optimal step.
# After $n$ steps the squared error of the fit is of order $1/n$. By lesson 4 the extra cost of the gain is of the same order, say $c_2/n$ a step. So
#
# $$\text{excess} \approx c_1 n + \frac{c_2\,(T - n)}{n}, \qquad n_{\text{best}} = \sqrt{\frac{c_2 T}{c_1}}, \qquad \text{least excess} \approx 2\sqrt{c_1 c_2 T}.$$
#
# The $\sqrt T$ needs the cost to be *quadratic* in the error. If it were linear, we would balance $n$ against $T/\sqrt n$ and get $T^{2/3}$.
# Mania et al. proved such a bound, and this policy is the use that it suggests.
#
# For one state we can find both constants. While exploring, $u = k_\circ x + \zeta$, and the state has the variance $s = (1 + b^2)/(1 - (a + bk_\circ)^2)$.
# So the regressor $y = (x, u)$ has the covariance $\Sigma_y$ below, and $c_1 = \operatorname{tr}\Sigma_y - J_\star$, since a step costs $x^2 + u^2$.
#
# The fit's error has the covariance $(n\Sigma_y)^{-1}$. It moves the gain along $\nabla k$, the gradient of the optimal gain in $(a, b)$.
# An error $\Delta k$ costs $H \Sigma\,\Delta k^2$ a step, with $H = 1 + b^2 p_\star$ and $\Sigma$ the variance of the state under $k_\star$. This first-order argument is our heuristic:
#
# $$\Sigma_y = \begin{pmatrix} s & k_\circ s \\ k_\circ s & k_\circ^2 s + 1 \end{pmatrix}, \qquad c_2 = H\,\Sigma\;\nabla k^\top \Sigma_y^{-1} \nabla k .$$

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The best time to commit

# %%
a, b, k_safe, p, k = 1.2, 1.0, -0.5, scalar.optimal.P.item(), scalar.optimal.K.item()
s = (1 + b**2) / (1 - (a + b * k_safe) ** 2)
Sigma_y = np.array([[s, k_safe * s], [k_safe * s, k_safe**2 * s + 1]])
slope = np.array([cec.solve_lqr(a + da, b + db).K.item() - k for da, db in 1e-6 * np.eye(2)]) / 1e-6
c1 = np.trace(Sigma_y) - scalar.optimal_cost
c2 = (1 + b**2 * p) / (1 - (a + b * k) ** 2) * slope @ np.linalg.solve(Sigma_y, slope)

# %% tags=["hide-input"]
# Figure: the excess against the length of the exploration
lengths = np.array([8, 16, 32, 64, 128, 256])
tries = [baselines.ExploreThenCommit(5000, warm_up=(n - 0.5) / np.sqrt(2 * 5000), guard=100) for n in lengths]
valley = np.array([cec.monte_carlo(scalar, policy, 5000, 40, SEED, [5000]).excess[:, 0] for policy in tries])


@course.figure(
    alt="The predicted excess is a valley between a falling line for the poor gain and a rising line for the "
    "exploration. The measured means follow it, and lie above it at the shortest explorations."
)
def draw_valley(fig):
    n, ax = np.geomspace(6, 400, 100), fig.subplots()
    ax.loglog(n, c1 * n + c2 * (5000 - n) / n, "k", label="predicted")
    ax.loglog(n, c1 * n, "-.", color=COLOURS["sky"], label="exploring")
    ax.loglog(n, c2 * (5000 - n) / n, "--", color=COLOURS["purple"], label="the poor gain")
    means, errors = valley.mean(axis=1), valley.std(axis=1, ddof=1) / np.sqrt(40)
    ax.errorbar(
        lengths, means, 2 * errors, fmt="o", color=COLOURS["orange"], label="mean ± 2 standard errors"
    )
    ax.set(xlabel="steps of exploration n", ylabel="excess at T = 5,000", ylim=(20, 6000))
    ax.set(title="Explore until the two bills are equal")
    ax.legend(loc="upper center", ncols=2)
    predicted = c1 * lengths + c2 * (5000 - lengths) / lengths
    assert np.all((abs(means - predicted) < 4 * errors + 0.15 * predicted)[lengths >= 64])
    return f"c₁ = {c1:.2f} and c₂ = {c2:.2f}, so the best n is about {np.sqrt(c2 * 5000 / c1):.0f}. Both need the unknown plant."


# %% [markdown] slideshow={"slide_type": "skip"}
# On the right the prediction is accurate. On the left the errors are not small, the cost grows faster than their square, and the measurements lie above the line.
# So it is safer to explore too long than too little.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Spreading the noise over epochs
#
# To do without $T$, never stop exploring, but explore less and less. The other rivals of this family cut time into growing **epochs**, and hold one gain through each.
# With the gain fixed, an epoch is a plain linear system, which makes the proofs much easier.
#
# Take an epoch from $\tau$ to $2\tau$, with probing of variance $v$. The probing costs about $\tau v$. The last epoch gave $B$ a squared error of order $1/(\tau v)$, and that costs
# $\tau \cdot 1/(\tau v) = 1/v$. The two balance at $v \propto 1/\sqrt\tau$. Each epoch then costs $\sqrt\tau$, and the geometric sum is of order $\sqrt T$. CEC's probing is the smooth form of this schedule.
#
# | In `cec.baselines` | Epochs | Probing | What is special |
# |---|---|---|---|
# | `SelfTuning` | grow by a fifth | none after a warm-up | It can stop learning, as in lesson 3. |
# | `PerturbedGreedy` | grow by a fifth | fades | After Faradonbeh, Tewari and Michailidis. |
# | `SimchowitzFoster` | double | fades | It waits for a safe fit, and fits on the last epoch alone. |
# | `CasselCohenKoren` | grow fourfold | none after a warm-up | One matrix is known. A large state makes it give up for ever. |
#
# With one matrix known, the closed loop explores by itself, unless the gain is degenerate. An epoch then costs $\tau \cdot 1/\tau$, a constant, and there are about $\log T$ epochs.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The second family: distort the model
#
# The second family adds no noise to the input. It plays the optimal gain of a model that is wrong on purpose.
#
# Write a model as one matrix, $\Theta = [A\ B]$. Let $\hat\Theta$ be the fit, and $G$ the Gram matrix. By lesson 2 the error of the fit is about $Z G^{-1/2}$, where $Z$ has standard normal entries.
# So the **plausible** models form an ellipsoid, of a radius $\beta$ that we choose:
#
# $$\mathcal C = \big\{\hat\Theta + Z\,G^{-1/2} \;:\; \|Z\|_F \le \beta\big\}.$$
#
# - **Thompson sampling** draws $Z$ at random, so each epoch tries a different plausible model.
# - **Optimism** (Abbasi-Yadkori and Szepesvári) takes the model $\tilde\Theta$ in $\mathcal C$ with the least optimal cost, $J(\Theta) = \operatorname{tr} P(\Theta)$.
#
# Why be optimistic? If the plant is in $\mathcal C$, then $J(\tilde\Theta) \le J_\star$. So the regret of a step is at most its cost minus $J(\tilde\Theta)$: what we paid, less what the model promised.
# If the model predicts the next states well, the promise is kept and there is no regret. If it predicts them badly, the data refute it, and $\mathcal C$ shrinks.
#
# Both hold their gain until $\det G$ has doubled. By then the ellipsoid has lost a fixed share of its volume.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Downhill in the space of models
#
# To find the cheapest model we need the gradient of $J$. Change the model by $\Delta\Theta$. The optimal gain $K$ changes too, but the cost is flat in the gain at its optimum.
# So to first order we may hold $K$ fixed. The closed loop $L = A + BK$ then moves by $D = \Delta\Theta \begin{bmatrix} I \\ K \end{bmatrix}$.
#
# Differentiate $P = Q + K^\top R K + L^\top P L$. This gives a Lyapunov equation for $\Delta P$:
#
# $$\Delta P = L^\top \Delta P\, L + N, \qquad N = D^\top P L + L^\top P D, \qquad\text{so}\quad \Delta P = \sum_{j \ge 0} (L^j)^\top N L^j .$$
#
# We need only its trace. Move $L^j$ round inside the trace, and the sum becomes the stationary covariance $\Sigma = \sum_j L^j (L^j)^\top$:
#
# $$\Delta J = \operatorname{tr}(N \Sigma) = 2\operatorname{tr}\big(D^\top P L \Sigma\big), \qquad\text{so}\quad \nabla J = 2\,P L \Sigma\, \big[\,I \;\; K^\top\big].$$
#
# One Lyapunov equation gives every entry of the gradient. In terms of $Z$ the gradient is $\nabla J\, G^{-1/2}$, and $\mathcal C$ is a ball.
# So **projected gradient** is simple: step downhill in $Z$, and if you leave the ball, scale back onto it.
# $J$ is not convex, so this may stop at a local minimum. The theory of optimism needs a model that is nearly the cheapest of all.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Optimism in a dozen lines
#
# The costs here are $Q = R = I$. The argument `spread` is $G^{-1/2}$.


# %%
def gradient(model):
    """The gradient of tr P in [A B]."""
    A, B = np.hsplit(model, [len(model)])
    best = cec.solve_lqr(A, B)
    L, eye = A + B @ best.K, np.eye(len(A))
    return 2 * best.P @ L @ cec.solve_lyapunov(L.T, eye) @ np.hstack([eye, best.K.T])


def optimistic(fit, spread, beta):
    """The cheapest model in the ellipsoid, by projected gradient with shrinking steps."""
    Z = np.zeros(fit.shape)
    for step in range(1, 16):
        downhill = -gradient(fit + Z @ spread) @ spread
        Z = Z + 2 * beta / step * downhill / np.linalg.norm(downhill)
        Z = Z * min(1, beta / np.linalg.norm(Z))
    return fit + Z @ spread


# %% [markdown] slideshow={"slide_type": "skip"}
# We check it against the first gain that the library's `Optimism` plays, on a plant with two states and one input.


# %% slideshow={"slide_type": "skip"}
def evidence(run, n):
    """The fit and G^(-1/2) from the first n steps of a run."""
    y = np.hstack([run.x, run.u])[:n]
    values, vectors = np.linalg.eigh(y.T @ y)
    return np.linalg.lstsq(y, run.x[1 : n + 1])[0].T, vectors / np.sqrt(values) @ vectors.T


trial = cec.simulate(cec.plants.double_integrator(), baselines.Optimism(warm_up=30, radius=1), 100, SEED)
first = trial.adaptive.argmax()
hopeful = optimistic(
    *evidence(trial, first), beta=np.sqrt(2 * 3)
)  # the radius is in units of √(entries of Θ)
assert np.allclose(cec.solve_lqr(*np.hsplit(hopeful, [2])).K, trial.K[first], atol=0.02)

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# The next explorer shows the scalar models $(a', b')$ after $n$ steps of one exploring run. The truth is $(1.2, 1)$. Thompson's draws are scaled to the same radius.
#
# **1.** Which way from the fit does the optimist move?
#
# <details><summary>Answer</summary>
#
# Across the contours, towards a plant that is less unstable (smaller $a'$) or easier to push (larger $b'$). It stops where the ellipse touches the lowest contour. Such a model calls for less feedback, so the optimist's gain is weaker than the fit's.
#
# </details>
#
# **2.** The theory wants a radius so large that the truth is almost surely inside. What does β = 6 do when $n = 10$?
#
# <details><summary>Answer</summary>
#
# In most runs the ellipse takes in models that need almost no control. Their gain is near zero and cannot hold $a = 1.2$, so the plant is unstable. Look at the right panel, since the ellipse outgrows the left one.
# The large states then refute the model quickly, but at a price. This is why practical versions shrink the radius.
#
# </details>

# %% tags=["hide-input"] slideshow={"slide_type": "slide"}
# Explorer: the optimist and the sampler
exploration = cec.simulate(scalar, baselines.ExploreThenCommit(1000, warm_up=30), 1000, SEED)
normals = np.random.default_rng(SEED).standard_normal((40, 2))


def design(a, b):
    """The optimal cost and gain of scalar models, in closed form."""
    c = a**2 + b**2 - 1
    p = (c + np.sqrt(c**2 + 4 * b**2)) / (2 * b**2)
    return p, -a * b * p / (1 + b**2 * p)


@course.explorer(
    alt="Left: contours of the optimal cost over scalar models, with the confidence ellipse, forty Thompson "
    "draws inside and around it, and the optimistic model on its cheap edge. Right: the true cost of each gain.",
    n=course.slider("steps n", (10, 20, 50, 100, 300, 1000), 50),
    beta=course.slider("radius β", (0.25, 0.5, 1, 1.5, 2, 3, 4, 6), 1.5),
)
def draw_models(fig, n, beta):
    fit, spread = evidence(exploration, n)
    chosen, drawn = optimistic(fit, spread, beta)[0], fit + beta / np.sqrt(2) * normals @ spread
    turn = np.linspace(0, 2 * np.pi, 100)
    edge = fit + beta * np.column_stack([np.cos(turn), np.sin(turn)]) @ spread
    left, right = fig.subplots(1, 2)
    grid = np.meshgrid(np.linspace(0, 2.2, 60), np.linspace(0.05, 2.4, 60))
    left.clabel(left.contour(*grid, design(*grid)[0], [1.1, 1.4, 2, 3, 6], colors="0.7", linewidths=1))
    left.plot(*edge.T, color=COLOURS["sky"])
    gains = np.linspace(-2.15, -0.25, 200)
    right.plot(gains, (1 + gains**2) / (1 - (1.2 + gains) ** 2), color=COLOURS["grey"])
    for models, style in [
        (drawn, {"marker": ".", "color": COLOURS["purple"], "label": "Thompson draws"}),
        (np.array([[1.2, 1]]), {"marker": "*", "ms": 13, "color": COLOURS["black"], "label": "truth"}),
        (fit, {"marker": "s", "color": COLOURS["sky"], "label": "fit"}),
        (chosen[None], {"marker": "D", "ms": 8, "color": COLOURS["orange"], "label": "optimist"}),
    ]:
        played = design(*models.T)[1]
        costs = (1 + played**2) / np.maximum(1 - (1.2 + played) ** 2, 1e-9)
        left.plot(*models.T, ls="", **style)
        right.plot(played, np.minimum(costs, 7.8), ls="", **style)
    left.set(
        xlim=(0, 2.2),
        ylim=(0, 2.4),
        xlabel="model a′",
        ylabel="model b′",
        title="The cost that a model promises",
    )
    right.set(xlim=(-2.3, 0.3), ylim=(1.5, 8), xlabel="gain", ylabel="true cost, cut off at 7.8")
    right.set(title="The cost that its gain delivers")
    right.legend(loc="upper center")
    promise, gain = design(*chosen)
    delivered = f"{scalar.cost(gain):.2f}" if abs(1.2 + gain) < 1 else "an unstable plant"
    return f"The optimist is promised {promise:.2f} and gets {delivered}. The optimal cost is {scalar.optimal_cost:.2f}."


# %% slideshow={"slide_type": "skip"}
# The two answers, checked
fitted, doubt = evidence(exploration, 50)
hoped = optimistic(fitted, doubt, 1.5)
assert hoped[0, 0] < fitted[0, 0] or hoped[0, 1] > fitted[0, 1]
assert abs(design(*hoped[0])[1]) < abs(design(*fitted[0])[1])
starts = [cec.simulate(scalar, exploration.policy, 10, (SEED, i)) for i in range(30)]
unstable = sum(abs(1.2 + design(*optimistic(*evidence(run, 10), 6)[0])[1]) > 1 for run in starts)
assert unstable > 15
print(f"At n = 10 and β = 6, the optimist's gain is unstable in {unstable} of 30 runs.")

# %% [markdown] slideshow={"slide_type": "slide"}
# ## What the papers promise
#
# These are the bounds as the paper tabulates them, with $d = d_x + d_u$. Factors of $\log T$ in the first group, and constants that depend on the plant, are left out.
# A bound with δ holds with probability $1 - \delta$. As [lesson 8](08_expectation_and_laziness.ipynb) showed, it says nothing about the mean.
#
# | A and B unknown | Bound on the regret | Must be told |
# |---|---|---|
# | Faradonbeh et al. | $\sqrt T \log^2(1/\delta)$, with an unstated factor in $d$ | perhaps δ |
# | Mania et al. | $\sqrt T$, with unstated factors in $d$ and δ | not stated |
# | Simchowitz and Foster | $d_u \sqrt{d_x T \log(1/\delta)}$ | δ, $T$ |
# | Abbasi-Yadkori and Szepesvári | $\sqrt{c^{\,d}\, T \log(1/\delta)}$, for some constant $c$ | δ, $T$, norm bounds |
# | Lale et al. (StabL: optimism with early probing) | $\operatorname{poly}(d) \sqrt{T \log(1/\delta)}$ | δ, norm bounds |
# | Cohen et al. (optimism by a relaxation; not raced) | $d^3 \sqrt T \log^2(1/\delta)$ | δ, $T$, norm bounds |
# | Abeille and Lazaric (likewise) | $d \sqrt{d_x T} \log(1/\delta)$ | δ, $T$ |
# | CEC | $d \sqrt{d_x T}$ in expectation | none of these |
# | **One matrix known** | | |
# | Cassel, Cohen and Koren | $\operatorname{poly}(d) \log^2 T$ in expectation | $T$, norm and cost bounds |
# | CEC | $d_x^2 \log T$ ($B$ known) or $d_x d \log T$ ($A$ known), in expectation | none of these |

# %% [markdown] slideshow={"slide_type": "slide"}
# ## A fair race
#
# It is easy to rig a race without meaning to. Here are three ways, and what we do about each.
#
# 1. **A peek at the truth.** Some public code takes the confidence radius from the true error, or warms up with the optimal gain. Our controllers get a briefing that does not hold the unknown matrices.
# 2. **A free warm-up.** If the first steps are left out of the regret, then exploring early costs nothing. We count every step from $t = 1$.
# 3. **A rival that never starts.** The constants in a proof can keep a policy in its warm-up for the whole race. We replace them with settings, chosen by one search on other plants.
#
# Every policy also gets the same noise, the same probing draws and the same stabilizer.
#
# So our rivals are **practical versions**. They keep their papers' ideas, but not their theorems, and we could not check them against their papers' pseudo-code.
# The docstrings and [the comparison page](../docs/comparison.md) say what differs. Note also that `CEC()` has *not* been through that search. `CEC.tuned()` is its like-for-like entry, and we come to it below.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Entering the field

# %%
HORIZON, RUNS = 2000, 12
field = {
    "CEC": cec.CEC(),
    "CEC, tuned": cec.CEC.tuned(),
    "self-tuning": baselines.SelfTuning(),
    "explore, commit": baselines.ExploreThenCommit(HORIZON),
    "perturbed greedy": baselines.PerturbedGreedy(),
    "Simchowitz, Foster": baselines.SimchowitzFoster(),
    "optimism": baselines.Optimism(),
    "Thompson": baselines.ThompsonSampling(),
    "stabilizer alone": baselines.Fixed(),
}


def race(plant, policies, T=HORIZON, runs=RUNS):
    """The excess at T in each run. One seed gives every policy the same noise."""
    return {name: cec.monte_carlo(plant, p, T, runs, SEED, [T]).excess[:, 0] for name, p in policies.items()}


easy, hard = race(laplacian, field), race(boeing, field)

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The result
#
# The Laplacian plant is easy: each state has its own input. On the Boeing 747 a small error in the model can destabilise the plant.


# %% tags=["hide-input"]
# Figure: every run of every policy
def dots(ax, results, title):
    """One row for each policy, with a dot for each run and a bar at the mean."""
    for row, (name, excess) in enumerate(results.items()):
        colour = COLOURS["purple" if "tuned" in name else "red" if "CEC" in name else "grey"]
        ax.plot(excess, np.full(len(excess), row), "o", color=colour, alpha=0.45, ms=5)
        ax.plot(excess.mean(), row, "k|", ms=15, mew=2.5)
    ax.set_yticks(range(len(results)), list(results))
    ax.set(
        xscale="log", xlabel="excess (dots: runs; bar: mean)", ylim=(len(results) - 0.5, -0.5), title=title
    )
    ax.tick_params(axis="x", which="minor", labelbottom=False)


@course.figure(
    alt="The final excess of each run, for nine policies. On the Laplacian plant the policies that probe little "
    "are several times better than CEC. On the Boeing 747 the runs of each learner spread widely and overlap."
)
def draw_result(fig):
    left, right = fig.subplots(1, 2, sharey=True)
    dots(left, easy, "Laplacian: little probing wins")
    dots(right, hard, "Boeing 747: the runs spread widely")
    ratio = np.median(easy["CEC"]) / np.median(easy["self-tuning"])
    assert ratio > 2 and np.median(easy["optimism"]) < np.median(easy["CEC"]) / 2
    assert np.ptp(np.log(hard["CEC"])) > np.ptp(np.log(easy["CEC"]))
    return f"On the Laplacian, CEC's median excess is {ratio:.1f} times that of a regulator that stops probing after its warm-up."


# %% [markdown]
# Our version of Simchowitz and Foster's scheme trails. It discards old data and refits seldom, which suits a proof better than a race.
# With so few runs, trust only the large gaps. [The comparison page](../docs/comparison.md) has more plants, more runs, standard errors and StabL's early probing.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Promise, regret, tail and computing cost
#
# Here is the Laplacian race in numbers. "Likely" means with probability $1 - \delta$. The last column counts the gains computed in one run. Each takes one Riccati equation, or several for the optimist.

# %% tags=["hide-input"]
# Table: the bounds beside the measurements
promised = {
    "CEC": "√T in the mean",
    "explore, commit": "√T; told T",
    "perturbed greedy": "√T likely",
    "Simchowitz, Foster": "√T likely; told δ, T",
    "optimism": "√T likely; told δ, T, norms",
    "stabilizer alone": "linear",
}
print(f"{'policy':<20}{'in theory':<28}{'mean ± error':>15}{'median':>9}{'worst':>9}{'gains':>8}")
gains_computed = {}
for name, policy in field.items():
    history, excess = cec.simulate(laplacian, policy, HORIZON, SEED).K, easy[name]
    gains_computed[name] = np.any(history[1:] != history[:-1], axis=(1, 2)).sum()
    mean = f"{excess.mean():,.0f} ± {excess.std(ddof=1) / np.sqrt(RUNS):,.0f}"
    print(
        f"{name:<20}{promised.get(name, '-'):<28}{mean:>15}{np.median(excess):>9,.0f}{excess.max():>9,.0f}"
        f"{round(gains_computed[name], -1 if gains_computed[name] > 999 else 0):>8,}"
    )
assert all(count < gains_computed["CEC"] / 20 for name, count in gains_computed.items() if "CEC" not in name)

# %% [markdown]
# All the bounds say $\sqrt T$, and they do not predict the order of the finish. Constants decide a race of this length.
#
# CEC solves a Riccati equation at every step, and so does far more arithmetic than any rival. It need not: with `updates=1.2` it is as lazy as they are, and its theorems still hold.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The tail that we cut off
#
# We gave every rival a **guard**: if the state grows far beyond its size in the warm-up, the rival drops its gain and warms up again.
# Here is the reason. A gain held through an epoch of $\tau$ steps is held even if it destabilises the plant, and the state then grows exponentially in $\tau$.

# %% tags=["hide-input"]
# Figure: the same rival with and without its guard
pair = {"guard": baselines.SimchowitzFoster(), "no guard": baselines.SimchowitzFoster(guard=None)}
with warnings.catch_warnings(action="ignore", category=cec.DivergenceWarning):
    tails = race(cec.plants.double_integrator(), pair | {"CEC": cec.CEC()}, T=300, runs=50)


@course.figure(
    alt="The share of runs whose excess passes a level. With the guard, and for CEC, the share falls "
    "quickly to zero. Without the guard it stays high over many powers of ten."
)
def draw_tails(fig):
    ax, levels = fig.subplots(), np.geomspace(100, 1e10, 300)
    for name, colour, line in [("no guard", "sky", ":"), ("guard", "black", "--"), ("CEC", "red", "-")]:
        label = name if name == "CEC" else f"doubling epochs, {name}"
        ax.semilogx(
            levels, (tails[name] > levels[:, None]).mean(axis=1), line, color=COLOURS[colour], label=label
        )
    ax.set(xlabel="excess at T = 300, double integrator", ylabel="share of runs above")
    ax.set(title="Without a guard, a held gain can blow up")
    ax.legend(loc="upper right")
    lost = {name: int((excess > 1e6).sum()) for name, excess in tails.items()}
    assert lost["no guard"] > lost["guard"] + 2
    return f"Runs above a million, of 50: {lost['no guard']} without the guard, {lost['guard']} with it, {lost['CEC']} for CEC."


# %% [markdown]
# A proof can avoid this with a warm-up so long that a bad gain has probability δ. Our guard is a crude form of CEC's switch, with no proof behind it.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Run your own race
#
# **1.** On the Laplacian, can a better γ close the gap between CEC and the self-tuning regulator?
#
# <details><summary>Answer</summary>
#
# No. γ decides when the learnt gain is first played, and the gap is probing, which γ does not touch. A small γ only makes things worse: the switch stays shut.
#
# </details>
#
# **2.** Choose Cassel, Cohen and Koren with $B$ known, so that CEC knows $B$ too. Nobody probes now. Who wins on the Laplacian?
#
# <details><summary>Answer</summary>
#
# CEC. Both have logarithmic regret, but the rival's gain rests on as little as a quarter of the data. By lesson 8, updates at a ratio $r$ multiply the slope by $(r - 1)/\ln r$, which is above 2 for $r = 4$.
#
# </details>

# %% tags=["hide-input"] slideshow={"slide_type": "slide"}
# Explorer: the race
rivals = {
    "self-tuning": lambda T: baselines.SelfTuning(),
    "explore, commit": baselines.ExploreThenCommit,
    "perturbed greedy": lambda T: baselines.PerturbedGreedy(),
    "Simchowitz, Foster": lambda T: baselines.SimchowitzFoster(),
    "optimism": lambda T: baselines.Optimism(),
    "optimism, probing": lambda T: baselines.Optimism(early_probing=2),
    "Thompson": lambda T: baselines.ThompsonSampling(),
    "Cassel, B known": lambda T: baselines.CasselCohenKoren("B", T),
    "Cassel, A known": lambda T: baselines.CasselCohenKoren("A", T),
}


@course.explorer(
    alt="The median excess against time for CEC, the tuned CEC and one rival, each in a band of its runs.",
    name=course.choice("Rival", {name: name for name in rivals}),
    plant=course.plant_choice("Laplacian"),
    gamma=course.gamma_slider(),
    T=course.horizon_slider(),
)
def draw_race(fig, name, plant, gamma, T):
    rival, ax, finish = rivals[name](T), fig.subplots(), []
    runs = 8 if T <= 5000 else 5
    for label, policy, colour, line in [
        (f"CEC, γ = {gamma:g}", cec.CEC(rival.known, gamma), course.SCENARIOS[rival.known]["color"], "-"),
        ("CEC, tuned", cec.CEC.tuned(rival.known), COLOURS["purple"], "-."),
        (name, rival, COLOURS["black"], "--"),
    ]:
        study = cec.monte_carlo(plant, policy, T, runs, SEED, np.geomspace(5, T, 40).round())
        course.band(ax, study.times, study.excess, "median", color=colour, ls=line, label=label)
        finish.append(f"{label}: {float(f'{study.excess[:, -1].mean():.3g}'):,g}")
    ax.set(xscale="log", yscale="log", xlabel="time t", ylabel="excess")
    ax.set(title=f"Who is lowest at the finish? ({course.SCENARIOS[rival.known]['label']})")
    ax.legend(loc="lower right")
    return f"Mean excess at T over {runs} runs. {'; '.join(finish)}."


# %% slideshow={"slide_type": "skip"}
# The two answers, checked
bold = race(laplacian, {gamma: cec.CEC(gamma=gamma) for gamma in (0.25, 2, 4)}, runs=4)
assert all(excess.min() > 2 * np.median(easy["self-tuning"]) for excess in bold.values())
told_B = race(laplacian, {"CEC": cec.CEC("B"), "rival": baselines.CasselCohenKoren("B", HORIZON)})
assert np.median(told_B["CEC"]) < np.median(told_B["rival"])

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Tuning CEC
#
# Algorithm 1 has two practical faults. On easy plants it probes far too much. And it can play a gain that rests on too little data.
# `CEC.tuned()` addresses both, stays anytime, and keeps the switch and the gain cap. **It is our heuristic: the paper's theorems do not cover it.**
#
# The cure for the first fault is in lesson 7. Probing of covariance $S/\sqrt t$ gives an excess of about $c\sqrt T$, with one bill for the probing and one for the error in the gain:
#
# $$c = 2\operatorname{tr}(HS) + m \operatorname{tr}\big((HS)^{-1}\big), \qquad H = R + B^\top P_\star B, \qquad m = \operatorname{tr}\big(P_\star L \Sigma L^\top P_\star\big).$$
#
# Each eigenvalue $\lambda$ of $HS$ contributes $2\lambda + m/\lambda$, which is least at $\lambda = \sqrt{m/2}$. So
#
# $$S_{\text{best}} = \sqrt{m/2}\; H^{-1}, \qquad c_{\text{best}} = 2\,d_u \sqrt{2m}.$$
#
# Probe gently where inputs are dear, and harder when a wrong model is dear. The paper takes $S = \sigma^2\sqrt{d_x}\,I$ on every plant.
#
# We do not know $H$ and $m$. But we can use certainty equivalence a second time, and compute them from the estimate.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Probing at the right price


# %%
def price_list(plant):
    """H, and the weight m of an error in the model."""
    P, L = plant.optimal.P, plant.A + plant.B @ plant.optimal.K
    Sigma = cec.solve_lyapunov(L.T, np.eye(plant.d_x))
    return plant.R + plant.B.T @ P @ plant.B, np.trace(P @ L @ Sigma @ L.T @ P)


H, m = price_list(laplacian)
assert np.isclose(2 * 3 * np.sqrt(2 * m), cec.theory.regret_rate(laplacian, cec.CEC.tuned()), rtol=0.02)

# %% tags=["hide-input"]
# Figure: what the probing costs along a run
edges = np.geomspace(10, 10_000, 16).round().astype(int)


def probing_bill(policy, run_number):
    """The mean of ‖probing‖² in the norm of H, between each two edges."""
    run = cec.simulate(laplacian, policy, edges[-1], (SEED, run_number))
    probing = run.u - np.einsum("tij,tj->ti", run.gain_played, run.x)
    return np.diff(np.cumsum(np.sum(probing @ H * probing, axis=1))[edges]) / np.diff(edges)


bills = {name: np.array([probing_bill(field[name], i) for i in range(6)]) for name in ("CEC", "CEC, tuned")}


@course.figure(
    alt="The cost of a step's probing against time, on log axes. CEC's is a falling straight line, far above the "
    "predicted best. The tuned CEC's drops well below the best line, and approaches it from underneath."
)
def draw_bills(fig):
    ax, t = fig.subplots(), np.sqrt(edges[1:] * edges[:-1])
    best = laplacian.d_u * np.sqrt(m / (2 * t))
    course.band(ax, t, bills["CEC"], "median", color=COLOURS["red"], label="CEC")
    course.band(ax, t, bills["CEC, tuned"], "median", color=COLOURS["purple"], ls="-.", label="CEC, tuned")
    ax.loglog(t, best, "k:", label="predicted best, from the true plant")
    ax.set(
        xlabel="time t", ylabel="cost of probing per step", title="The tuned CEC probes far less (Laplacian)"
    )
    ax.legend(loc="upper right", ncols=2)
    paper, tuned = (np.median(bills[name][:, -1]) / best[-1] for name in bills)
    assert paper > 4 and tuned < 1.5
    return f"At the end CEC probes {paper:.1f} times the predicted best, and the tuned CEC {tuned:.1f} times."


# %% [markdown] slideshow={"slide_type": "skip"}
# The tuned CEC can stay below the dotted line, because it also looks at its Gram matrix. Its early probing and the changes in its gain have gathered information already,
# and it does not buy that twice.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Trusting the estimate later
#
# CEC's tests ask whether the state is calm and the Gram matrix is growing. None asks whether the estimate is good enough *for the gain that it proposes*. The tuned CEC adds two that do.
#
# **A gate.** The model's error is about $Z G^{-1/2}$. So at a regressor $y$, each entry of its prediction is off with the variance $y^\top G^{-1} y$.
# Average this over the regressors that the new gain would produce. If their covariance is $\Sigma_y$, we get the **leverage**, $\operatorname{tr}(G^{-1}\Sigma_y)$.
# Below 1, the model's error disturbs the loop less than the noise does. Until then the gain is not played.
#
# **Shrinkage.** Suppose that the learnt gain is $K_\star$ plus an error of mean zero and expected cost $e$, and that the stabilizer has the excess $e_\circ$ a step.
# Play the mixture $K_\circ + \alpha\,(K_t - K_\circ)$. Costs are quadratic in the gain, so it costs about
#
# $$\alpha^2 e + (1 - \alpha)^2 e_\circ, \qquad\text{which is least at}\quad \alpha = \frac{e_\circ}{e_\circ + e}.$$
#
# So lean on the stabilizer while the gain is noisy. The tuned CEC estimates $e$ from how much its gain has moved lately.
#
# [Its own page](../docs/tuned.md) gives the details, and results on plants that were not used to tune it. The Laplacian and the Boeing 747 *were* used, so above it raced at home.
# Even so, on the Boeing it had no clear lead over the paper's CEC.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Where CEC loses
#
# We have seen the paper's CEC lose on an easy plant, by probing too much. Here are two more defeats, both on the Boeing 747. One of them takes the tuned CEC down too.

# %% tags=["hide-input"]
# Figure: two defeats
short = race(
    boeing,
    {name: field[name] for name in ("CEC", "CEC, tuned", "optimism", "stabilizer alone")},
    T=100,
    runs=40,
)
told_A = {"CEC": cec.CEC("A"), "CEC, tuned": cec.CEC.tuned("A")}
told_A |= {"self-tuning": baselines.SelfTuning("A", warm_up=0.5, guard=32)}
told_A = race(boeing, told_A | {"Cassel et al.": baselines.CasselCohenKoren("A", HORIZON)})


@course.figure(
    alt="Left: over 100 steps the stabilizer alone has a lower excess than CEC, the tuned CEC and optimism. "
    "Right: with A known, the self-tuning regulator and the tuned CEC are several times better than CEC."
)
def draw_defeats(fig):
    left, right = fig.subplots(1, 2)
    dots(left, short, "T = 100: better not to learn")
    dots(right, told_A, "A known, T = 2,000: CEC waits")
    paper, tuned = (short[name].mean() / short["stabilizer alone"].mean() for name in ("CEC", "CEC, tuned"))
    behind = np.median(told_A["CEC"]) / np.median(told_A["self-tuning"])
    waits = [
        np.sum(cec.simulate(boeing, cec.CEC("A"), 1000, (SEED, i)).held_back == "switch") for i in range(7)
    ]
    assert np.median(waits) > 150
    assert min(paper, tuned) > 1.1 and behind > 2.5
    return (
        f"Left: CEC pays {paper:.1f} times what the stabilizer does, and the tuned CEC {tuned:.1f} times. "
        f"Right: CEC's median is {behind:.0f} times self-tuning's."
    )


# %% [markdown]
# On the left, the run ends before learning pays for itself. An anytime policy cannot know that it will. On the right, the state is so large that CEC's switch stays shut for hundreds of steps, each with full probing.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Takeaways
#
# - **Two families.** One adds noise to the input, and balances its cost against that of a poor gain. The other plays the gain of a plausible but wrong model.
# - **Derived here.** Explore-then-commit balances $c_1 n$ against $c_2 T/n$. The optimist's gradient, $2PL\Sigma\,[I\ K^\top]$, costs one Lyapunov equation.
# - **Quoted.** Many rivals have bounds of order $\sqrt T$. With neither matrix known, only CEC's in the paper's table holds in expectation, and it needs neither $T$ nor δ.
# - **Measured.** Over a few thousand steps, constants decide. With neither matrix known, rivals that probe little beat the paper's CEC several times over on easy plants.
# - **Heuristic.** Pricing the probing from the estimate closes that gap. With neither matrix known, the tuned CEC is about level with the best rivals, not clear of them.
# - A race is evidence about its own plants, horizon and settings. Ask what each policy was told, which steps were counted, and what the worst run did.
#
# In the [exercises](../exercises/09_the_field.ipynb) you enter a policy of your own. [Lesson 10](10_your_own_plant.ipynb) leaves linear plants behind.
