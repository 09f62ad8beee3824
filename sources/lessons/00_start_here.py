# %% [markdown] slideshow={"slide_type": "slide"}
# # 0. Start here: what does it cost to learn a machine while you run it?
#
# You must keep a machine steady, but nobody has told you how it responds to your inputs. The only way to find out is to
# run it, and every poor input on the way costs you. How much must you lose?
#
# This course answers that for linear systems, through one paper: Y. Jedra and A. Proutiere, *Minimal Expected Regret in
# Linear Quadratic Control*, AISTATS 2022 (arXiv:2109.14429), and its algorithm CEC(𝒯). In the next **ten minutes** you
# will watch the algorithm learn, and meet the surprise that the other lessons explain.
#
# You need linear algebra, probability and NumPy. You need no control theory.
#
# **Choose Run ▸ Run All Cells now.** That brings the sliders to life. The very first run also compiles the simulator,
# which takes some seconds. Cells that only draw are folded; click one to read it.

# %% slideshow={"slide_type": "skip"}
import numpy as np

import cec_lib as cec
from cec_lib import course

SEED = 0

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The problem
#
# The machine, which we call the **plant**, has a **state** $x_t$: how far it is from where we want it at step $t$. We see
# the state and choose an **input** $u_t$. Then random **noise** $\eta_t$ gives it a push:
#
# $$x_{t+1} = A x_t + B u_t + \eta_t, \qquad x_0 = 0.$$
#
# Each step costs $x_t^\top Q x_t + u_t^\top R u_t$, so we pay both for straying and for effort. Here $Q$ and $R$ are
# identity matrices. Our first plant has a single state, with $A = 1.2$ and $B = 1$.
#
# Someone who knows $A$ and $B$ does best with a rule $u_t = K_\star x_t$, for a matrix $K_\star$ called the optimal
# **gain**. Lesson 1 derives it. We are given less: a **stabilizer** $K_\circ$, a gain that is safe but wasteful.

# %%
plant = cec.System(A=1.2, B=1, stabilizer=-0.5)
for name, K in [
    ("no input", 0.0),
    ("stabilizer", plant.stabilizer.item()),
    ("optimal", plant.optimal.K.item()),
]:
    print(f"{name:>10}: gain {K:5.2f}, long-run cost per step {plant.cost(K):.2f}")

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Doing nothing fails, and playing safe wastes
#
# With no input the state grows by a fifth at each step. The stabilizer stops that, but it lets the state swing wider than
# it needs to. It pays the difference at every step, for ever.


# %% tags=["hide-input"]
# Figure: three fixed gains under the same noise
@course.figure(
    alt="With no input the state runs off the chart. The stabilizer holds it, but its total cost rises faster than that of the optimal gain."
)
def three_gains(fig):
    noise = np.random.default_rng(SEED).standard_normal(400)
    left, right = fig.subplots(1, 2)
    gains = [
        ("no input", 0.0, "purple"),
        ("stabilizer", plant.stabilizer.item(), "orange"),
        ("optimal", plant.optimal.K.item(), "black"),
    ]
    for name, K, colour in gains:
        x = np.zeros(len(noise))
        for t in range(len(x) - 1):
            x[t + 1] = (1.2 + K) * x[t] + noise[t]
        left.plot(x[:61], color=course.COLOURS[colour], label=name)
        right.plot(np.cumsum((1 + K**2) * x**2), color=course.COLOURS[colour], label=name)
    left.set(ylim=(-8, 8), xlabel="time t", ylabel="state x", title="Left alone, the state runs away")
    right.set(ylim=(0, 1200), xlabel="time t", ylabel="total cost", title="The stabilizer keeps overpaying")
    right.legend(loc="lower right")


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Learning while running
#
# CEC stands for **certainty equivalence control**. At every step it does three things.
#
# 1. It fits $A$ and $B$ to the data so far, by least squares.
# 2. It computes the gain $K_t$ that would be optimal if the fit were the truth.
# 3. It plays $K_t$ if that looks safe, and the stabilizer if not. Where needed it adds a little noise of its own, called
#    **probing**, to find out what the input does.
#
# The 𝒯 in its name is the set of times at which it refits; here that is every step. The last step of a run is the
# **horizon** $T$, which the algorithm is not told. The **commit time** is when it leaves the stabilizer for the last time.

# %%
run = cec.simulate(plant, cec.CEC(), T=2000, seed=SEED)
print(f"learnt A = {run.A_hat[-1].item():.2f}, B = {run.B_hat[-1].item():.2f}, gain {run.K[-1].item():.2f}")
print(f"commit time {run.commit_time}")

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The price, in three scenarios
#
# The **regret** is our total cost, less what the optimal gain pays on average in as many steps. It is very noisy, so we
# draw its quiet twin, the **excess**. That adds up the squared gaps between our input and the optimal one, $K_\star x_t$,
# each weighted by the harm that it does. Lesson 7 shows that their means differ only by two end terms.
#
# The paper asks how the expected regret grows in three scenarios, and proves these upper bounds for CEC:
#
# | The controller is told | It must learn | Expected regret grows at most like |
# |---|---|---|
# | neither matrix (Scenario I) | $A$ and $B$ | $\sqrt{T}\,\log T$ (Theorem 1) |
# | $B$ | $A$ | $\log T$ (Theorem 2) |
# | $A$ | $B$ | $\log T$, if $K_\star$ has independent rows (Theorem 3) |
#
# A fixed wrong gain has regret that grows like $T$, so all three are good news. But you might expect two unknown matrices
# to cost about twice as much as one. Let us measure it, with 100 runs of each scenario.

# %%
studies = {
    known: cec.monte_carlo(plant, cec.CEC(known), T=10_000, runs=100, seed=SEED) for known in (None, "B", "A")
}

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The surprise: √T against log T
#
# With one matrix known, learning soon becomes almost free. With neither known, the bill keeps coming.


# %% tags=["hide-input"]
# Figure: the excess in the three scenarios
@course.figure(
    alt="With neither matrix known the excess follows a square-root curve. With A or B known it is far lower, and is a straight line against the logarithm of time."
)
def three_scenarios(fig):
    left, right = fig.subplots(1, 2)
    for known, study in studies.items():
        course.band(left, study.times, study.excess, centre="median", **course.SCENARIOS[known])
        if known:
            course.band(right, study.times, study.excess, centre="median", **course.SCENARIOS[known])
    t, last = studies[None].times, np.median(studies[None].excess[:, -1])
    left.plot(t, last * np.sqrt(t / t[-1]), "k--", label="a multiple of √t")
    left.set(xlabel="time t", ylabel="excess", ylim=(0, 1.9 * last), title="Two unknown matrices: like √t")
    right.set(
        xscale="log",
        xlabel="time t (log scale)",
        ylabel="excess",
        ylim=(0, 90),
        title="One unknown matrix: like log t",
    )
    left.legend(loc="upper left")
    right.legend(loc="upper left")


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Check it by decades
#
# If the excess grows like $\log t$, each tenfold stretch of time adds the same amount. If it grows like $\sqrt t$, each
# adds $\sqrt{10} \approx 3.2$ times as much as the one before.

# %%
for known, study in studies.items():
    at = [np.array([np.interp(t, study.times, row) for row in study.excess]) for t in (100, 1000, 10_000)]
    early, late = np.median(at[1] - at[0]), np.median(at[2] - at[1])
    print(
        f"known = {known!s:>4}: t from 100 to 1,000 adds {early:5.1f}, from 1,000 to 10,000 adds {late:5.1f}"
    )
    assert 2.7 < late / early < 3.6 if known is None else 0.5 < late / early < 2

# %% [markdown]
# **Why?** Suppose we settle on one gain, $u_t = K x_t$. Then $x_{t+1} = (A + BK) x_t + \eta_t$, and the data reveal only the
# sum $A + BK$. If we know one matrix, the sum gives away the other, and the noise teaches us for free. If we know neither,
# many pairs fit equally well. To tell them apart we must keep probing, with inputs that we know to be wrong. Balancing
# the cost of probing against the cost of ignorance leads to $\sqrt T$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Your turn: predict, then move
#
# The number $\gamma > 0$ sets how readily CEC trusts its learnt gain: the larger, the sooner. The explorer below keeps the
# same noise as you move the controls, so what changes is your doing.
#
# **1.** Set the scenario to *B known*. Is a tiny $\gamma$, the most cautious choice, also the cheapest?
#
# <details><summary>Answer</summary>
#
# No. At γ = 0.1 most runs never leave the stabilizer, and the excess grows in proportion to time.
#
# </details>
#
# **2.** Set $\gamma$ to 1, and raise $T$. Does the early part of the left-hand run change?
#
# <details><summary>Answer</summary>
#
# No. CEC is not told $T$, so a longer run only continues a shorter one.
#
# </details>
#
# **3.** Choose the Boeing 747. The same theorems hold. Is the price similar?
#
# <details><summary>Answer</summary>
#
# It is many times higher. The theorems fix how the regret grows; the constant in front depends on the plant.
#
# </details>


# %% tags=["hide-input"] slideshow={"slide_type": "slide"}
# Explorer: watch CEC learn
@course.explorer(
    alt="On the left, the learnt gain of one run settles on the optimal gain. On the right, the excess of many runs bends away from the straight line of the stabilizer.",
    gamma=course.gamma_slider(value=0.5),
    T=course.horizon_slider(),
    known=course.scenario_choice(),
    plant=course.plant_choice(),
)
def watch_it_learn(fig, gamma, T, known, plant):
    policy, style = cec.CEC(known, gamma), course.SCENARIOS[known]
    run, study = (
        cec.simulate(plant, policy, T, seed=SEED),
        cec.monte_carlo(plant, policy, T, runs=20, seed=SEED),
    )
    left, right = fig.subplots(1, 2)

    t = np.unique(np.geomspace(1, T, 600).round().astype(int))
    best = plant.optimal.K.ravel()
    left.plot(t, run.K[t].reshape(len(t), -1), color=style["color"], linewidth=1.5)
    left.hlines(best, 1, T, color="black", linestyle="--", linewidth=1, label="optimal gain")
    course.shade(left, ~run.adaptive[t], x=t, label="stabilizer played")
    left.set(xscale="log", xlim=(1, T), ylim=(best.min() - 1, best.max() + 1.5), xlabel="time t (log scale)")
    left.set(ylabel="entries of the learnt gain", title="One run learns its gain")
    left.legend(loc="upper right")

    course.band(right, study.times, study.excess, centre="median", **style)
    waste = plant.cost(plant.stabilizer) - plant.optimal_cost
    right.plot([0, T], [0, waste * T], ":", color=course.COLOURS["orange"], label="stabilizer alone")
    top = 1.7 * np.quantile(study.excess[:, -1], 0.75)
    right.set(
        xlim=(0, T), ylim=(0, top), xlabel="time t", ylabel="excess", title="What 20 runs pay for learning"
    )
    right.locator_params(axis="x", nbins=5)
    right.legend(loc="upper left")
    committed = np.isfinite(study.commit_time).sum()
    return f"At T, the median excess is {np.median(study.excess[:, -1]):,.0f}, and {committed} of 20 runs are playing their learnt gain."


# %% tags=["hide-input"] slideshow={"slide_type": "skip"}
# Check: the three answers
timid = cec.monte_carlo(plant, cec.CEC("B", gamma=0.1), 1000, runs=60, seed=SEED, times=[500, 1000])
assert np.isinf(timid.commit_time).mean() > 0.5
assert 1.7 < np.median(timid.excess[:, 1]) / np.median(timid.excess[:, 0]) < 2.3
assert np.array_equal(cec.simulate(plant, cec.CEC(), 100, seed=SEED).x, run.x[:101])
small, large = (
    cec.monte_carlo(p, cec.CEC(), 1000, runs=20, seed=SEED).summary().median[-1]
    for p in (plant, cec.plants.boeing747())
)
assert large > 20 * small

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The map of the course
#
# Each lesson takes 45 to 75 minutes. Its exercises check your answers, and build up to your own CEC.
#
# | Lesson | The question | Practice |
# |---|---|---|
# | [1. The regulator](01_regulator.ipynb) | What is the best gain for a known plant? | [exercises](../exercises/01_regulator.ipynb) |
# | [2. Least squares](02_least_squares.ipynb) | How do we estimate the plant, and what does feedback hide? | [exercises](../exercises/02_least_squares.ipynb) |
# | [3. Excitation](03_excitation.ipynb) | Why do the data keep informing us while the gain changes? | [exercises](../exercises/03_excitation.ipynb) |
# | [4. Riccati perturbation](04_riccati_perturbation.ipynb) | What does a slightly wrong model cost? | [exercises](../exercises/04_riccati_perturbation.ipynb) |
# | [5. Hysteresis](05_hysteresis.ipynb) | What stops a very wrong one from doing lasting harm? | [exercises](../exercises/05_hysteresis.ipynb) |
# | [6. The algorithm](06_algorithm.ipynb) | How do the parts fit, and is each one needed? | [exercises](../exercises/06_algorithm.ipynb) |
# | [7. Regret](07_regret.ipynb) | Where do √T and log T come from? | [exercises](../exercises/07_regret.ipynb) |
# | [8. Expectation and laziness](08_expectation_and_laziness.ipynb) | What do rare disasters and rare updates cost? | [exercises](../exercises/08_expectation_and_laziness.ipynb) |
# | [9. The field](09_the_field.ipynb) | How does CEC fare against its rivals? | [exercises](../exercises/09_the_field.ipynb) |
# | [10. Your own plant](10_your_own_plant.ipynb) | Does it work on a nonlinear machine, or on yours? | [exercises](../exercises/10_your_own_plant.ipynb) |
#
# The [notation page](../docs/notation.md) lists every symbol, and maps the paper to the lessons.
#
# **On Binder your work is not kept.** Use File ▸ Download before you leave, or pause for more than a few minutes.
#
# Next: [lesson 1, the regulator](01_regulator.ipynb).
