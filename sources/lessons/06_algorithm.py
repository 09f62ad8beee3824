# %% [markdown] slideshow={"slide_type": "slide"}
# # 6. The algorithm
#
# We have all the parts: a design (lesson 1), an estimator (2), excitation (3), a price for errors (4) and safeguards (5).
# Today we put them together into CEC(𝒯), Algorithm 1 of the paper, and ask whether each part earns its place.
#
# After this lesson you will be able to
#
# - read Algorithm 1 beside the code that runs it, and write that code yourself;
# - say, for any step of any run, why that input was chosen;
# - explain why the three scenarios need different tests and different probing;
# - measure what each part buys, and tell a part that helps the typical run from one that insures against a rare run.
#
# You need lessons 1 to 5, above all [excitation](03_excitation.ipynb) and [hysteresis](05_hysteresis.ipynb). Allow 70 minutes.

# %% slideshow={"slide_type": "skip"}
import inspect
import textwrap
import warnings
from dataclasses import replace

import numpy as np
from IPython.display import Markdown

import cec_lib as cec
from cec_lib import course
from cec_lib.controller import CECController
from cec_lib.estimator import LeastSquares

SEED = 0
COLOURS, SCENARIOS = course.COLOURS, course.SCENARIOS
scalar, integrator, boeing = cec.plants.scalar(), cec.plants.double_integrator(), cec.plants.boeing747()


def source(*functions):
    """Show the code that the library really runs."""
    code = "\n".join(textwrap.dedent(inspect.getsource(function)) for function in functions)
    return Markdown(f"```python\n{code}```")


# %% [markdown] slideshow={"slide_type": "slide"}
# ## The obvious algorithm
#
# Take $x_{t+1} = a x_t + u_t + \eta_t$ with an unknown $a$. At each step, estimate $a$ and play the gain that would be best if the estimate were true.
#
# The library splits this in two. A **policy** is a recipe that never changes. Its `start` receives a *briefing*, all that the learner may know, and returns a **controller**. The controller has the memory of one run. Its `act` is shown $x_0, x_1, \dots$ in turn, and answers with $u_0, u_1, \dots$


# %%
class Obvious:
    def start(self, briefing):
        return ObviousController()


class ObviousController:
    x = u = gram = cross = 0.0  # the last state and input, and the two sums of least squares

    def act(self, state):
        x = state.item()
        self.gram += self.x**2
        self.cross += (x - self.u) * self.x
        a = self.cross / self.gram if self.gram else 0.0
        self.x, self.u = x, cec.solve_lqr(a, 1).K.item() * x
        return self.u


# %% [markdown] slideshow={"slide_type": "skip"}
# This is what the library's `CEC` becomes when $B$ is known and its safeguards are off. We check that, and then use the library's compiled version for many runs.

# %% slideshow={"slide_type": "skip"}
NO_TESTS = {"switch": "off", "gain_cap": False, "excitation_test": False}
bare, guarded = cec.CEC(known="B", **NO_TESTS), cec.CEC(known="B")
assert np.allclose(cec.simulate(scalar, Obvious(), 40, SEED).u, cec.simulate(scalar, bare, 40, SEED).u)


def final_excess(plant, policy, T, runs):
    """The excess at T of each run. Run i meets the same noise under every policy."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cec.DivergenceWarning)  # such a run counts as infinite
        return cec.monte_carlo(plant, policy, T, runs, SEED, times=[T]).excess[:, 0]


bare_excess, guarded_excess = (final_excess(scalar, policy, 100, 800) for policy in (bare, guarded))
assert np.median(bare_excess) < 3 * np.median(guarded_excess)
assert bare_excess.max() > 10 * guarded_excess.max()

# %% [markdown] slideshow={"slide_type": "slide"}
# ## It usually works
#
# Here $a = 1.2$. Recall that the *excess*, $\sum_t \|u_t - K_\star x_t\|_H^2$ with $H = R + B^\top P_\star B$, is the price of all the wrong inputs.
# The typical run pays a little more than under CEC. But the first estimate divides by $x_1$, which can be tiny. A few runs then pay a fortune, and they own the mean.


# %% tags=["hide-input"]
# Figure: the obvious algorithm's tail
def draw_tail(ax, excess, **style):
    levels = np.sort(np.minimum(excess, 1e30))
    ax.step(levels, 1 - np.arange(len(levels)) / len(levels), where="pre", **style)
    ax.set(xscale="log", yscale="log", xlabel="excess", ylabel="share of runs that pay as much")


@course.figure(
    alt="Left: in its worst run the obvious algorithm throws the state far out at step 3, while CEC keeps it small. "
    "Right: the obvious algorithm's typical excess is about twice CEC's, and its tail is far longer."
)
def draw_obvious(fig):
    left, right = fig.subplots(1, 2)
    worst = (SEED, int(bare_excess.argmax()))
    for policy, excess, name, colour in [
        (bare, bare_excess, "obvious", "orange"),
        (guarded, guarded_excess, "CEC", "blue"),
    ]:
        left.plot(
            range(1, 16),
            abs(cec.simulate(scalar, policy, 15, worst).x[1:]),
            "o-",
            color=COLOURS[colour],
            label=name,
        )
        draw_tail(right, excess, color=COLOURS[colour], label=name)
    left.set(yscale="log", xlabel="time t", ylabel="|x|", title="The worst of 800 runs, picked on purpose")
    right.set_title("The difference is in the tail (T = 100)")
    left.legend(loc="upper right")
    return (
        f"Median excess: {np.median(bare_excess):.0f} against CEC's {np.median(guarded_excess):.0f}. "
        f"Mean: {bare_excess.mean():,.0f} against {guarded_excess.mean():.0f}."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Algorithm 1
#
# The paper bounds the *mean* regret, so it cannot ignore those runs. Its cure is to keep the obvious algorithm, and to play its gain only when some tests pass.
#
# **Given:** the costs $Q$ and $R$, a stabilizer $K_\circ$, the noise scale $\sigma$, an exponent $\gamma > 0$ and a set $\mathcal T$ of update times.
# Start with the switch closed, $\ell = 0$, and the gain $K = 0$. At each time $t$, on seeing $x_t$:
#
# 1. **Switch.** Let $S_t = \sum_{s \le t} \|x_s\|^2$ be the energy. Close the switch ($\ell_t = 0$) if $S_t > \sigma^2 d_x\, g(t)$. Open it ($\ell_t = 1$) if $S_t < \sigma^2 d_x f(t)$. Otherwise leave it.
# 2. **Update.** If $t \in \mathcal T$, fit $(A_t, B_t)$ by least squares, and let $K_t$ be that model's optimal gain. Otherwise keep the last gain.
# 3. **Test.** Let $\tilde K_t = K_t$ if the switch is open, $\|K_t\|^2 \le h(t)$, and the data are rich enough. Otherwise let $\tilde K_t = K_\circ$.
# 4. **Act.** Play $u_t = \tilde K_t x_t$, plus probing.
#
# The thresholds are $f(t) = t^{1 + \gamma/2}$, $g(t) = t^{1 + \gamma}$ and $h(t) = t^\gamma$. The scenario decides only what is fitted, what "rich enough" means, and the probing.
#
# Notice what is *not* given: the horizon $T$, a confidence level, or any bound on $A$ and $B$. The algorithm is *anytime*: the same run serves every horizon.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The loop, in code
#
# The listings in this lesson are read from the library as the notebook runs. One call of `act` is one pass through steps 1 to 4. `self.x` and `self.u` still hold $x_{t-1}$ and $u_{t-1}$ when it begins.

# %%
source(CECController.act)

# %% [markdown]
# Two details of order matter. The energy includes $x_t$ *before* the switch is set, so a jump is answered at once. And the estimator is given the input that was really played, probing included.
#
# The update does not wait for the switch. CEC goes on learning while the stabilizer plays.

# %% [markdown] slideshow={"slide_type": "skip"}
# The controller's whole memory is set up below. None of it grows with $t$. The briefing holds `A` or `B` only if that matrix is known, and `None` otherwise, so the controller could not cheat if it tried.

# %% slideshow={"slide_type": "skip"}
source(CECController.__init__)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Step 1: the switch
#
# $$\ell_t = \begin{cases} 0 & \text{if } S_t > \sigma^2 d_x\, g(t), \\ 1 & \text{if } S_t < \sigma^2 d_x f(t), \\ \ell_{t-1} & \text{in between.} \end{cases}$$

# %%
source(CECController.set_switch)

# %% [markdown]
# The hysteresis is the missing `else`. `TIE` is $10^{-12}$, and only stops round-off from deciding an exact tie.
#
# Why divide by $\sigma^2 d_x$? That is the scale of the energy that the noise alone brings in one step. So `level` grows in proportion to $t$ in any stable loop, while $f$ and $g$ grow faster.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Step 2: the estimate (Algorithm 2)
#
# Subtract what is known from $x_{s+1}$, and regress the rest on $y_s$, which is $x_s$, $u_s$ or both. With $\dagger$ for the pseudo-inverse, the fit is $\big(\sum_s \text{target}_s\, y_s^\top\big)\big(\sum_s y_s y_s^\top\big)^\dagger$. It uses $s \le t-1$ if $B$ is known, and $s \le t-2$ if not (lesson 2).

# %%
source(LeastSquares.observe, LeastSquares.estimate)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Step 2: the gain
#
# Solve the Riccati equation of the *estimate*, and take its gain:
#
# $$P_t = Q + A_t^\top P_t (A_t + B_t K_t), \qquad K_t = -(R + B_t^\top P_t B_t)^{-1} B_t^\top P_t A_t.$$

# %%
source(CECController.update_gain)

# %% [markdown]
# The paper does not say what to do when there is no stabilising solution. It can happen: with $A$ known the first estimate is $B_t = 0$, and no gain stabilises an unstable $A$ with that. We play the stabilizer until an update succeeds.
#
# This step is nearly all of the computing, which is why $\mathcal T$ is an input. The theorems ask only that each update time be at most a fixed multiple of the one before.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Step 3: the tests
#
# Let $G_t = \sum_{s \le t-1} y_s y_s^\top$ be the Gram matrix. The data are rich enough when
#
# $$\lambda_{\min}(G_t) \ge t^{1/4} \ \text{ (neither known)}, \qquad \lambda_{\min}(G_t) \ge \sqrt t \ \text{ ($A$ known)}, \qquad \text{always ($B$ known)}.$$

# %%
source(CECController.failed_test, CECController.needed_excitation)

# %% [markdown] slideshow={"slide_type": "skip"}
# The switch looks back, at harm already done. The cap looks at the gain that is about to be played, in the operator norm. The excitation test looks at the evidence behind that gain. None of them uses the true plant, so none can tell whether $K_t$ stabilises it.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Step 4: the probing
#
# | Scenario | With $K_t$ | With $K_\circ$ |
# |---|---|---|
# | I: neither known | $\nu_t \sim \mathcal N(0, \sigma_t^2 I)$, where $\sigma_t^2 = \sigma^2 \sqrt{d_x / t}$ | the same $\nu_t$ |
# | II: $A$ known | none | $\zeta_t \sim \mathcal N(0, I)$ |
# | II: $B$ known | none | none |

# %%
source(CECController.probing)

# %% [markdown]
# `briefing.probe(t)` is a standard normal vector, and `probe_variance` is 1 unless we change it. That is the whole algorithm.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Audit a run
#
# If we have understood, we can rebuild every decision from the record of a run. First we compute the three tested quantities at every step.


# %%
def tested(run):
    """The energy over σ² d_x, the squared norm of the learnt gain, and λ_min of the Gram matrix."""
    level = np.cumsum((run.x**2).sum(axis=1)) / (run.policy.sigma**2 * run.system.d_x)
    size = np.linalg.norm(run.K, 2, axis=(1, 2)) ** 2
    y = {None: np.hstack([run.x, run.u]), "A": run.u, "B": run.x}[run.policy.known]
    gram = np.cumsum(y[:, :, None] * y[:, None, :], axis=0)  # row t sums s ≤ t, one step too many
    return level, size, np.append(0, np.linalg.eigvalsh(gram)[:-1, 0].clip(0))


def needed(known, t):
    """The excitation test's threshold."""
    return {None: t**0.25, "A": t**0.5, "B": 0 * t}[known]


for known in SCENARIOS:
    run = cec.simulate(integrator, cec.CEC(known), 200, SEED)
    _, size, lowest = tested(run)
    passed = run.switch & (size <= run.policy.h(run.times)) & (lowest >= needed(known, run.times))
    assert np.array_equal(run.adaptive, passed & (run.held_back != "riccati"))

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Predict, then move
#
# The next explorer stops a run at any step, and explains that step.
#
# **1.** With neither matrix known, what is the earliest step at which the learnt gain can be played on the scalar plant?
#
# <details><summary>Answer</summary>
#
# $t = 3$. The Gram matrix is $2 \times 2$, and $y_0 = 0$, so it is singular until it holds $y_1$ and $y_2$. In general the earliest is $d_x + d_u + 1$. Most runs take longer.
#
# </details>
#
# **2.** With $B$ known, which gain is played at $t = 1$? Try a few runs.
#
# <details><summary>Answer</summary>
#
# The only data are $x_0 = 0$, so $A_1 = 0$ and $K_1 = 0$. That passes the cap. If $x_1$ is small the switch opens, and CEC plays a "learnt" gain that does not stabilise the plant. The tests limit the damage of bad gains, and do not rule them out.
#
# </details>
#
# **3.** Take the Boeing 747 at $t = 60$. Which test is the obstacle, and which way must γ move?
#
# <details><summary>Answer</summary>
#
# The switch. This plant's state is large even under the stabilizer, so the energy is far above $f$. At γ = 3, $f$ has overtaken it.
#
# </details>


# %% tags=["hide-input"] slideshow={"slide_type": "skip"}
# The words of the explanation
def numbers(vector):
    return "(" + ", ".join(f"{round(entry, 2) + 0:.2f}" for entry in vector) + ")"


def short(value):
    return f"{value:,.0f}" if 100 <= value < 1e6 else f"{value:.3g}"


def explain(run, t):
    """Say in five lines why the input at time t was chosen."""
    policy, plant = run.policy, run.system
    level, size, lowest = (values[t] for values in tested(run))
    f, g, h, least = policy.f(t), policy.g(t), policy.h(t), needed(policy.known, t)
    place = (
        f"above g = {g:,.1f}"
        if level > g
        else f"below f = {f:,.1f}"
        if level < f
        else f"between f = {f:,.1f} and g = {g:,.1f}"
    )
    change = "stays" if run.switch[t] == run.switch[t - 1] else "is now"
    cap = f"‖Kₜ‖² = {size:,.2f} against h = {h:,.1f}, which {'passes' if size <= h else 'fails'}."
    if run.held_back[t] == "riccati":
        cap = "there is no new gain to test, since the estimate has no stabilising Riccati solution."
    rich = f"λ_min = {lowest:,.2f} against {least:.2f}, which {'passes' if lowest >= least else 'fails'}."
    feedback = run.gain_played[t] @ run.x[t]
    probing = "no probing" if np.allclose(run.u[t], feedback) else f"probing {numbers(run.u[t] - feedback)}"
    stable = np.isfinite(plant.cost(run.K[t]))
    return "\n".join(
        [
            f"Switch: the level {level:,.1f} is {place}, so the switch {change} {'open' if run.switch[t] else 'closed'}.",
            f"Gain cap: {cap}",
            f"Excitation: {'there is no test when B is known.' if policy.known == 'B' else rich}",
            f"So the {'LEARNT GAIN' if run.adaptive[t] else 'STABILIZER'} plays {numbers(feedback)}, plus {probing}.",
            f"Hidden from CEC: the best input was {numbers(plant.optimal.K @ run.x[t])}, and Kₜ "
            f"{'stabilises' if stable else 'does not stabilise'} the true plant.",
        ]
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Why this input?


# %% tags=["hide-input"]
# Explorer: one step at a time
@course.explorer(
    alt="Three panels follow the energy, the size of the learnt gain and the Gram matrix's smallest eigenvalue "
    "against their thresholds, up to the chosen step. The text below explains that step's input.",
    t=course.slider("t", range(1, 61), 3),
    gamma=course.gamma_slider(),
    number=course.slider("Run", range(1, 11)),
    known=course.scenario_choice(),
    plant=course.plant_choice(),
)
def draw_step(fig, t, gamma, number, known, plant):
    run = cec.simulate(plant, cec.CEC(known, gamma), 60, (SEED, number))
    times, policy = run.times[1:], run.policy
    limits = [
        {"g: closes above": policy.g(times), "f: opens below": policy.f(times)},
        {"h: stay below": policy.h(times)},
        {"stay above": needed(known, times)} if known != "B" else {},
    ]
    titles = ["Switch", "Gain cap", "Excitation (not tested)" if known == "B" else "Excitation"]
    labels = ["level, Sₜ / σ²dₓ", "‖Kₜ‖²", "λ_min(Gₜ)"]
    for ax, values, lines, title, label in zip(
        fig.subplots(1, 3), tested(run), limits, titles, labels, strict=True
    ):
        values = np.maximum(values[1:], 0.01)
        ax.plot(times, values, color="0.75", linewidth=1)
        ax.plot(times[:t], values[:t], "o-", color="black", markevery=[t - 1], markersize=8)
        for (name, line), style in zip(lines.items(), ("--", ":"), strict=False):
            ax.plot(times, line, style, color=COLOURS["purple"], label=name)
        course.shade(ax, ~run.adaptive[1:], times - 0.5, label="stabilizer" if title != "Switch" else None)
        ax.set(yscale="log", xlabel="time t", ylabel=label, title=title)
        ax.set(xscale="log", xlim=(0.9, 65))
        ax.legend(loc="lower right")
    return explain(run, t)


# %% slideshow={"slide_type": "skip"}
for number in range(1, 11):
    assert not cec.simulate(scalar, cec.CEC(), 2, (SEED, number)).adaptive.any()
    first = cec.simulate(scalar, cec.CEC("B"), 1, (SEED, number))
    assert np.allclose(first.K[1], 0) and first.adaptive[1] == (abs(first.x[1, 0]) < 1)
is_open = {
    gamma: np.mean([cec.simulate(boeing, cec.CEC(gamma=gamma), 60, (SEED, i)).switch[60] for i in range(20)])
    for gamma in (1, 3)
}
assert is_open[1] < 0.5 < is_open[3]

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Why these thresholds?
#
# Each test has two jobs. When it passes, it must promise something. And a healthy run must pass it in the end, on *every* plant.
#
# **The promise.** If $K_t$ is played, the switch is open, so $\|x_t\|^2 \le S_t \le \sigma^2 d_x\, g(t)$. With the cap,
#
# $$\|K_t x_t\|^2 \le h(t)\, \sigma^2 d_x\, g(t) = \sigma^2 d_x\, t^{1 + 2\gamma}.$$
#
# So the worst possible gain gives a kick that is polynomial in $t$, and the stabilizer absorbs such kicks (lesson 5). The estimate's squared error is about the logarithm of the energy over $\lambda_{\min}(G_t)$ (lesson 2). A polynomial energy makes that logarithm a multiple of $\log t$, and the excitation test makes the divisor a power of $t$. So the gains that pass get better and better.
#
# **Passing in the end.** In a healthy run each tested quantity is a constant times a power of $t$. The constant depends on the plant, so we cannot know it. Each threshold therefore uses a *different power*, and a difference in the power beats any constant.
#
# | | Energy | $\Vert K_t\Vert^2$ | $\lambda_{\min}$, neither known | $\lambda_{\min}$, $A$ known |
# |---|---|---|---|---|
# | A healthy run grows as | $t$ | $1$ | $\sqrt t$ | $t$, if $K_\star K_\star^\top \succ 0$ |
# | The threshold is | $t^{1+\gamma/2}$, above it | $t^\gamma$, above it | $t^{1/4}$, below it | $\sqrt t$, below it |

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The margins widen
#
# Call the factor by which a test passes its *margin*. With γ = 1 the table predicts margins that grow as $\sqrt t$ for the switch, as $t$ for the cap, and as $t^{1/4}$ or $\sqrt t$ for excitation. Here is one run in each scenario on the double integrator.
#
# The paper's theorem on the commit time makes this exact: with high probability, there is a time after which no test ever fails again.


# %% tags=["hide-input"]
# Figure: the margin of each test
def margins(known, t, seed):
    run = cec.simulate(integrator, cec.CEC(known), t[-1], seed)
    level, size, lowest = (np.maximum(values[t], 1e-3) for values in tested(run))
    excitation = [lowest / needed(known, t)] if known != "B" else []
    return [run.policy.f(t) / level, run.policy.h(t) / size, *excitation]


@course.figure(
    alt="On logarithmic axes the margins of the three tests are erratic at first, then rise along straight lines."
)
def draw_margins(fig):
    axes, slopes = fig.subplots(1, 3), {}
    t = np.unique(np.geomspace(4, 10_000, 300).round().astype(int))
    late = t >= 1000
    for known, style in SCENARIOS.items():
        runs = np.array([margins(known, t, (SEED, i)) for i in range(5)])
        for ax, margin in zip(axes, runs[0], strict=False):
            ax.loglog(t, margin, **style)
        fits = [np.polyfit(np.log(t[late]), np.log(each[:, late].T), 1)[0] for each in runs]
        slopes[known] = np.median(fits, axis=0)
    for ax, label in zip(
        axes, ["switch: f / level", "cap: h / ‖Kₜ‖²", "excitation: λ_min / threshold"], strict=True
    ):
        ax.axhline(1, color="black", linestyle="--", linewidth=1)
        ax.set(xlabel="time t", ylabel=label)
    axes[0].legend(loc="upper left")
    fig.suptitle("Every test is passed by a wider and wider margin")
    assert np.allclose(slopes[None], [0.5, 1, 0.25], atol=0.2)
    assert all(min(each) > 0.1 for each in slopes.values())
    return (
        f"Median slopes of five runs from t = 1,000 on, with neither matrix known: {numbers(slopes[None])}."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Three scenarios, one question
#
# The scenarios differ in one thing: does the plant's own noise excite what has to be learnt?
#
# **$B$ known.** The regressor is $x_s$, which gets fresh noise in every direction at every step. So $\lambda_{\min}(G_t)$ grows as $t$ whatever we play. There is nothing to test and no need to probe.
#
# **$A$ known.** The regressor is $u_s = \tilde K_s x_s$, which inherits that noise through the gain. This is enough if the gain has independent rows. The stabilizer may not have them (it could be zero), so it gets the probing $\zeta_t$. A learnt gain may lack them too, so the test watches it, and hands back to the stabilizer if the inputs become too alike.
#
# **Neither known.** The regressor is $(x_s, \tilde K_s x_s)$. Once the gain settles, this lies in a subspace, and no noise in $x_s$ can move it out. The better we control, the less we learn. So the probing $\nu_t$ can fade, but must never stop.
#
# We can see what this costs. Write the input as $u_t = \tilde K_t x_t + \nu_t$. The probing has mean zero and is independent of $\tilde K_t x_t$, so the cross term vanishes:
#
# $$\mathbb E\|u_t - K_\star x_t\|_H^2 = \mathbb E\|(\tilde K_t - K_\star) x_t\|_H^2 + \sigma_t^2 \operatorname{tr} H.$$
#
# Since $\sum_{t \le T} t^{-1/2} \approx 2 \sqrt T$, the probing alone costs about $2 \sigma^2 \sqrt{d_x T} \operatorname{tr} H$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## An itemised bill
#
# Split the first term by which gain was played. That gives three items: the stabilizer, the error in the learnt gain, and the probing.


# %%
def bill(run):
    """The running cost of the stabilizer, of the learnt gain's error, and of the probing."""
    plant, best = run.system, run.system.optimal
    H = plant.R + plant.B.T @ best.P @ plant.B
    feedback = np.einsum("tij,tj->ti", run.gain_played, run.x)
    error, probing = (((v @ H) * v).sum(axis=1) for v in (feedback - run.x @ best.K.T, run.u - feedback))
    return np.cumsum([error * ~run.adaptive, error * run.adaptive, probing], axis=1)


bills = {}
for known in SCENARIOS:
    runs = [cec.simulate(scalar, cec.CEC(known), 2000, (SEED, i)) for i in range(40)]
    bills[known] = np.mean([bill(run) for run in runs], axis=0)
    assert np.isclose(bills[known][:, -1].sum(), np.mean([run.excess[-1] for run in runs]), rtol=0.15)

formula = 2 * np.sqrt(2000) * (1 + scalar.optimal.P.item())
print(f"Probing with neither matrix known: {bills[None][2, -1]:.0f} measured, {formula:.0f} by the formula.")
assert np.isclose(bills[None][2, -1], formula, rtol=0.06)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Who pays for what
#
# These are means of 40 runs on the scalar plant. Time is on a logarithmic axis, so a straight line means growth as $\log t$. Mind the scales.
#
# The stabilizer's item is a constant, paid early. The learnt gain's item keeps growing, slowly. In Scenario I the probing dwarfs both.


# %% tags=["hide-input"]
# Figure: the bill in each scenario
@course.figure(
    alt="Stacked costs against time. With neither matrix known the probing curves upwards and dominates. "
    "With either matrix known, only the learnt gain's error keeps growing, along a straight line."
)
def draw_bills(fig):
    t = np.unique(np.geomspace(1, 2000, 200).round().astype(int))
    axes = fig.subplots(1, 3)
    for ax, (known, items) in zip(axes, bills.items(), strict=True):
        colours = [COLOURS[name] for name in ("orange", "black", "sky")]
        ax.stackplot(t, items[:, t], colors=colours, labels=["stabilizer", "learnt gain's error", "probing"])
        ax.set(xscale="log", xlabel="time t", ylabel="mean cost so far", xlim=(1, 2000))
        ax.set_title(SCENARIOS[known]["label"], color=SCENARIOS[known]["color"])
    axes[0].legend(loc="upper left", reverse=True)
    fig.suptitle("Only Scenario I goes on paying for probing")


# %% slideshow={"slide_type": "skip"}
assert bills[None][2, -1] > 2 * bills[None][:2, -1].sum()
assert all(items[0, -1] < 1.5 * items[0, 200] and items[1, -1] > items[1, 200] for items in bills.values())
assert bills["A"][2, -1] < 1.5 * bills["A"][2, 200] and bills["B"][2, -1] < 1e-9

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Remove one part at a time
#
# An *ablation* removes one part and measures the change. `CEC` has an option for each part. The paper's theorems cover none of these variants.
#
# We give every variant the same noise, and compare two numbers: the median, for the typical run, and the mean of the worst 5% of runs, for the tail.

# %%
ABLATIONS = {
    "no switch": {"switch": "off"},
    "one threshold": {"switch": "single"},  # g = f: a switch with no hysteresis
    "no gain cap": {"gain_cap": False},
    "no excitation test": {"excitation_test": False},
    "no probing": {"probe_variance": 0},
    "none of the three tests": NO_TESTS,
    "no probing, no excitation test": {"probe_variance": 0, "excitation_test": False},
}


def typical_and_tail(policy):
    excess = np.sort(final_excess(scalar, policy, 500, runs=200))
    return np.array([np.median(excess), excess[-10:].mean()])


ratios = {}
for known in SCENARIOS:
    whole = typical_and_tail(cec.CEC(known))
    ratios[known] = {
        name: typical_and_tail(cec.CEC(known, **options)) / whole for name, options in ABLATIONS.items()
    }

# %% [markdown] slideshow={"slide_type": "slide"}
# ## What each part buys on an easy plant
#
# Each entry is the variant's excess over CEC's, on the scalar plant at $T = 500$. Above 1, the part was useful.
#
# No single test does much for the median. The cap guards the tail, and the tail explodes once all three tests are gone. On this plant, removing the switch or its second threshold costs next to nothing. The tail rests on ten runs, so read only its order of magnitude.


# %% tags=["hide-input"]
# Figure: the ablation table
@course.figure(
    alt="Two tables of ratios, for seven variants in three scenarios. Most medians are near one. "
    "The tail is many times worse with no tests, and with no gain cap when B is known."
)
def draw_table(fig):
    for column, (ax, title) in enumerate(
        zip(fig.subplots(1, 2, sharey=True), ["Median run", "Worst 5% of runs"], strict=True)
    ):
        table = np.array([[ratios[known][name][column] for known in SCENARIOS] for name in ABLATIONS])
        ax.imshow(np.log10(table), cmap="PuOr_r", vmin=-1.5, vmax=1.5, aspect="auto")
        for (row, place), ratio in np.ndenumerate(table):
            text = f"{ratio:.1f}" if ratio < 10 else f"{ratio:,.0f}"
            ax.text(
                place,
                row,
                text,
                ha="center",
                va="center",
                color="white" if abs(np.log10(ratio)) > 0.9 else "black",
            )
        ax.set_xticks(range(3), ["neither known", "B known", "A known"])
        ax.set_yticks(range(len(ABLATIONS)), list(ABLATIONS))
        ax.set_title(title)
        ax.grid(False)
    fig.suptitle("The tests are insurance: they act on the tail")


# %% slideshow={"slide_type": "skip"}
for table in ratios.values():
    assert all(0.6 < table[name][0] < 1.7 for name in list(ABLATIONS)[:4])
    assert table["none of the three tests"][1] > 2
assert ratios["B"]["no gain cap"][1] > 2
assert np.allclose(ratios["B"]["no probing, no excitation test"], 1)  # that scenario has neither
assert ratios[None]["no probing"][0] > 1.4 and ratios["A"]["no probing"][0] < 1
assert not cec.simulate(scalar, cec.CEC(probe_variance=0), 500, SEED).adaptive.any()

# %% [markdown] slideshow={"slide_type": "slide"}
# ## When removing a part helps
#
# **Probing, with $A$ known.** In the table it only costs. This stabilizer is not zero, so it excites the one input without help. The probing is there for other plants.
#
# **Probing, with neither known.** Remove it and the excitation test never passes, so the stabilizer plays for ever. Remove the test too, and the typical run is *better* than CEC's. Is the probing a mistake, then? Look at a longer horizon.


# %% tags=["hide-input"]
# Figure: a learner that does not probe
@course.figure(
    alt="Left: without probing the median excess starts lower than CEC's, but its slope steepens. "
    "Right: CEC's estimation error keeps falling, while without probing it almost stops."
)
def draw_greedy(fig):
    left, right = fig.subplots(1, 2)
    probing = cec.CEC(updates=1.05)  # updating each time t has grown by 5% keeps this quick
    greedy = replace(probing, **ABLATIONS["no probing, no excitation test"])
    times = np.geomspace(10, 100_000, 25).round()
    studies = [cec.monte_carlo(scalar, policy, 100_000, 30, SEED, times) for policy in (probing, greedy)]
    for study, name, colour in zip(studies, ["CEC", "no probing, no test"], ["red", "grey"], strict=True):
        course.band(left, times, study.excess, "median", color=COLOURS[colour], label=name)
        course.band(right, times, study.squared_error, "median", color=COLOURS[colour], label=name)
    left.set(
        xscale="log",
        yscale="log",
        xlabel="time t",
        ylabel="excess",
        title="Not probing is cheaper for a long time",
    )
    right.set(
        xscale="log",
        yscale="log",
        xlabel="time t",
        ylabel="squared error of (a, b)",
        title="But the learning stalls",
    )
    right.legend(loc="lower left")
    growth = [np.median(study.excess[:, -1] / study.excess[:, -7]) for study in studies]
    assert np.median(studies[1].excess[:, 12]) < np.median(studies[0].excess[:, 12]) / 2
    assert np.median(studies[1].squared_error[:, -1]) > 3 * np.median(studies[0].squared_error[:, -1])
    assert growth[0] < 3.5 < growth[1]
    return (
        f"From t = 10,000 to 100,000 a typical run's excess grows {growth[0]:.1f} times under CEC (√10 = 3.2), "
        f"and {growth[1]:.1f} times without probing. 30 runs."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Predict, then move
#
# A learner that stalls with a slightly wrong gain pays a little at every step, so its excess heads for linear growth. Probing buys the *rate* $\sqrt T$, at a price that an easy plant takes very long to repay. Now try harder plants. Each dot below is one draw of the noise.
#
# **1.** The switch did little on the scalar plant. Remove it on the Boeing 747, with $B$ known. Then with $A$ known.
#
# <details><summary>Answer</summary>
#
# With $B$ known the typical run pays more without it. With $A$ known it pays several times *less*. There the probing $\zeta_t$ inflates the energy, which keeps the switch closed, which keeps the probing on. A safeguard can be the largest cost.
#
# </details>
#
# **2.** Keep the switch off, with neither matrix known, and update only at $t = 1, 2, 4, \dots$ What happens to the worst runs?
#
# <details><summary>Answer</summary>
#
# They blow up. With updates at every step, a growing state is excellent data, and the next update repairs the gain. With doubling, a bad gain found at time $t$ is kept for $t$ more steps, and only the switch can stop it.
#
# </details>
#
# **3.** Back on the scalar plant, remove the gain cap with $B$ known, and then raise γ to 4. Does the cap change more runs, or fewer?
#
# <details><summary>Answer</summary>
#
# Fewer: more dots lie on the diagonal, because the cap $t^4$ is so loose that it stops few gains. A large γ is itself an ablation.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Your own ablations


# %% tags=["hide-input"]
# Explorer: remove a part
@course.explorer(
    alt="Left: each run's excess without the chosen part, against its excess under CEC. Dots above the diagonal "
    "are runs that the part helped. Right: the share of runs above each level of excess, for both.",
    options=course.choice("Variant", ABLATIONS, "no switch"),
    known=course.scenario_choice("B"),
    plant=course.plant_choice(),
    updates=course.choice("Updates", {"every step": "every", "doubling": "doubling"}),
    gamma=course.gamma_slider(),
    T=course.horizon_slider((100, 200, 500, 1_000, 2_000, 5_000, 10_000), 500),
)
def draw_ablation(fig, options, known, plant, updates, gamma, T):
    runs, policy = min(80, 100_000 // T), cec.CEC(known, gamma, updates=updates)
    whole, cut = (final_excess(plant, each, T, runs) for each in (policy, replace(policy, **options)))
    left, right = fig.subplots(1, 2)
    left.loglog([whole.min(), whole.max()], [whole.min(), whole.max()], color="0.6", linewidth=1)
    left.plot(whole, np.minimum(cut, 1e30), "o", color=COLOURS["orange"], alpha=0.7)
    left.set(xlabel="excess of CEC", ylabel="excess of the variant", title="Above the line, the part helped")
    draw_tail(right, whole, color=SCENARIOS[known]["color"], label="CEC")
    draw_tail(right, cut, color=COLOURS["orange"], linestyle="--", label="variant")
    right.set_title(f"The tails of {runs} runs")
    right.legend(loc="upper right")
    lost = f" {np.isinf(cut).sum()} diverged, and are drawn at 10³⁰." if np.isinf(cut).any() else ""
    return (
        f"CEC → variant. Median {short(np.median(whole))} → {short(np.median(cut))}. Mean {short(whole.mean())} → {short(cut.mean())}. "
        f"{np.isclose(whole, cut).sum()} of {runs} runs are unchanged.{lost}"
    )


# %% slideshow={"slide_type": "skip"}
def compare(plant, policy, name, runs):
    return [final_excess(plant, each, 500, runs) for each in (policy, replace(policy, **ABLATIONS[name]))]


whole, cut = compare(boeing, cec.CEC("B"), "no switch", 60)
assert np.median(cut) > np.median(whole)
whole, cut = compare(boeing, cec.CEC("A"), "no switch", 20)
assert np.median(cut) < np.median(whole) / 3
whole, cut = compare(boeing, cec.CEC(updates="doubling"), "no switch", 100)
assert cut.max() > 100 * whole.max()
unchanged = [np.isclose(*compare(scalar, cec.CEC("B", gamma), "no gain cap", 100)).mean() for gamma in (1, 4)]
assert unchanged[0] < unchanged[1]

# %% [markdown] slideshow={"slide_type": "slide"}
# ## What is proved, and what we only saw
#
# **Proved.** For the whole algorithm, any $\gamma > 0$ and any admissible $\mathcal T$, the expected regret is at most a constant plus a constant times
#
# | Theorem 1: neither known | Theorem 2: $B$ known | Theorem 3: $A$ known, $K_\star K_\star^\top \succ 0$ |
# |---|---|---|
# | $\sqrt{d_x}\,(d_x + d_u) \sqrt T \log T$ | $d_x^2 \log T$ | $d_x (d_x + d_u) \log T$ |
#
# The constants depend on the plant and on γ. In our bill, the steps on the stabilizer belong to the added constant. The learnt gain's error and $\nu_t$ make the growing term.
#
# **Not proved.** The paper shows that these parts are enough. It does not claim that each is needed, or that its thresholds and its probing are the best.
#
# **Only seen.** Every ablation here is a measurement on a few plants and horizons. One threshold did about as well as two. Some parts cost more than they saved. But a few hundred runs say nothing of a disaster that strikes once in a million, and such a disaster can make a mean infinite. An experiment can show that a safeguard is needed. It cannot show that one is not.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Takeaways
#
# - CEC is the obvious algorithm, with three tests before its gain is played and a stabilizer to fall back on.
# - Each threshold differs from a healthy run by a power of $t$. So it needs no knowledge of the plant, and passes in the end. How soon depends on the plant.
# - The scenarios differ in whether the plant's noise excites the unknown matrix for free. Where it does not, probing is most of the bill.
# - The tests mostly protect the tail, and they overlap. The switch matters most on hard plants and with lazy updates.
# - Judge a variant by its tail and its growth, as well as by its typical run.
#
# In the [exercises](../exercises/06_algorithm.ipynb) you write your own complete CEC. Next, [lesson 7](07_regret.ipynb) measures the three theorems and predicts their constants.
