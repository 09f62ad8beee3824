# %% [markdown] slideshow={"slide_type": "slide"}
# # 8. Expectation and laziness
#
# Many results on learning to control say that the regret is small *with high probability*. This paper says that it is small *in expectation*, and for almost any schedule of updates.
# Why is that more? How is it proved? And what do we lose by updating rarely?
#
# After this lesson you will be able to
#
# - give a learner that is nearly always good and has an enormous expected regret;
# - recognise a heavy tail, and say where CEC's comes from;
# - turn a bound that holds at every confidence level into a bound on the mean;
# - check the paper's "nice event" on a run, and find your way through its proof;
# - choose a schedule of updates, knowing its price in regret and in Riccati solves.
#
# You need the safeguards of [lesson 5](05_hysteresis.ipynb), and the decomposition and the predicted constant of [lesson 7](07_regret.ipynb). Allow 75 minutes.

# %% slideshow={"slide_type": "skip"}
import math

import numpy as np
from numpy.linalg import norm
from scipy.integrate import quad

import cec_lib as cec
from cec_lib import course
from cec_lib.theory import regret_rate, regret_terms

SEED = 0
COLOURS, SCENARIOS = course.COLOURS, course.SCENARIOS
scalar, laplacian = cec.plants.scalar(), cec.plants.laplacian()

# %% [markdown] slideshow={"slide_type": "slide"}
# ## A learner that is nearly always right
#
# Take the scalar plant, $a = 1.2$ and $b = 1$, with $b$ known. A learner makes 25 experiments, each a single step from $x = 1$, so its estimate $\hat a$ is Gaussian with the variance $1/25$.
# It then plays the optimal gain $k$ of its estimate for ever, from $x_0 = 0$, with no safeguard.
#
# Given $k$, the closed loop is $l = a + k$, and $x_t$ has the variance $1 + l^2 + \dots + l^{2(t-1)}$. Step $t$ adds $H(k - k_\star)^2$ times that to the mean excess, where $H = 1 + p_\star$.
# So we can average over $\hat a$ on a fine grid, and miss no rare case by bad luck. Cutting the grid off can only lower the mean.

# %%
z = np.linspace(-10, 10, 4001)
weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
a_hat = 1.2 + z / np.sqrt(25)
p_hat = (a_hat**2 + np.sqrt(a_hat**4 + 4)) / 2  # the scalar Riccati equation, solved
gains = -a_hat * p_hat / (1 + p_hat)

loops, H, k_star = 1.2 + gains, 1 + scalar.optimal.P.item(), scalar.optimal.K.item()
variances = np.cumsum(loops[:, None] ** (2 * np.arange(100)), axis=1)
committed = H * (gains[:, None] - k_star) ** 2 * np.cumsum(variances, axis=1)  # a row for each estimate
unstable = weights[abs(loops) >= 1].sum()
print(f"The gain is unstable with probability {unstable:.0e}.")

# %% slideshow={"slide_type": "skip"}
assert np.isclose(gains[2200], cec.solve_lqr(a_hat[2200], 1).K.item())
assert np.isclose(np.diff(committed[2200])[-1], scalar.cost(gains[2200]) - scalar.optimal_cost)

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The mean belongs to the rare case
#
# A test on a thousand runs would very probably pass. But an unstable loop costs exponentially much, and that soon outweighs any fixed probability.


# %% tags=["hide-input"]
# Figure: the quantiles and the mean of an unguarded learner
@course.figure(
    alt="The median and the 99.9% quantile of the excess grow slowly with time. The mean starts between them, "
    "then turns upwards and leaves the picture."
)
def draw_unguarded(fig):
    t, order = np.arange(1, 101), np.argsort(committed, axis=0)
    ranked, share = np.take_along_axis(committed, order, axis=0), np.cumsum(weights[order], axis=0)
    median, high = (ranked[(share >= level).argmax(axis=0), t - 1] for level in (0.5, 0.999))
    mean = weights @ committed
    ax = fig.subplots()
    ax.semilogy(t, mean, color=COLOURS["orange"], label="mean")
    ax.semilogy(t, high, "--", color=COLOURS["sky"], label="99.9% of estimates do better")
    ax.semilogy(t, median, "k:", label="median")
    ax.set(xlabel="time t", ylabel="excess, averaged over the noise", ylim=(0.01, 1e8))
    ax.set(title="Nearly every run is good, and the mean explodes")
    ax.legend(loc="upper left")
    assert unstable < 5e-5 and mean[-1] > 1e6 * high[-1]
    return f"At t = 100: median {median[-1]:.1f}, 99.9% quantile {high[-1]:.0f}, mean above {10.0 ** int(np.log10(mean[-1])):.0e}."


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Three kinds of guarantee
#
# Write $\delta$ for a probability of failure, and $\psi(T)$ for the rate, such as $\log T$.
#
# | Kind | It says | About the worst runs it says |
# |---|---|---|
# | Fixed confidence | Tell the algorithm $\delta$. With probability $1 - \delta$, $R_T \le C\,\psi(T) \log(1/\delta)$. | nothing |
# | In expectation | $\mathbb E R_T \le C\,\psi(T)$. | that their cost times their probability is small |
# | Every confidence | *One* algorithm meets a bound of the first kind for all $\delta$ at once. | how fast they become rare |
#
# The first kind does not give the second. Letting $\delta \to 0$ is no help, since each $\delta$ is a different algorithm.
# One can set $\delta = 1/T^2$ and add a safeguard that limits the failures. But that needs $T$ in advance, and $\log(1/\delta)$ becomes an extra factor $\log T$.
#
# CEC takes no $\delta$ and no $T$. The paper proves a bound of the third kind, and integrates it to get the second.
# So CEC's safeguards have one job here: to make disasters grow slowly enough, and become rare fast enough, for the mean to be small.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Heavy tails as γ grows
#
# The safeguards loosen as γ grows: the cap on $\|K_t\|^2$ is $h(t) = t^\gamma$, and the switch closes only when the energy $\sum \|x_s\|^2$ passes $\sigma^2 d_x\, g(t)$, with $g(t) = t^{1 + \gamma}$.
# Here are 1,000 runs of 100 steps with $a$ known. The left panel shows the **tail**: the share of runs whose excess is above $x$.

# %% tags=["hide-input"]
# Figure: the tail of the excess at two values of γ
samples = {
    gamma: cec.monte_carlo(scalar, cec.CEC("A", gamma), 100, 1000, SEED, [100]).excess[:, 0]
    for gamma in (1, 4)
}


def plot_tail(ax, sample, **style):
    ax.loglog(np.sort(sample), np.arange(len(sample), 0, -1) / len(sample), drawstyle="steps-pre", **style)
    ax.set(xlabel="excess x", ylabel="share of runs above x")


def plot_running_mean(ax, sample, **style):
    count = np.arange(1, len(sample) + 1)
    ax.semilogy(count, np.cumsum(sample) / count, **style)
    ax.set(xlabel="runs so far", ylabel="mean excess so far")


def worst_share(sample):
    """The share of the total that the worst 1% of the runs hold."""
    return np.sort(sample)[-max(1, len(sample) // 100) :].sum() / sample.sum()


@course.figure(
    alt="Left: the two tails agree for small values, but that of γ = 4 reaches far further to the right. "
    "Right: the running mean settles for γ = 1, and jumps upwards again and again for γ = 4."
)
def draw_tails(fig):
    left, right = fig.subplots(1, 2)
    for gamma, line in {1: "--", 4: "-"}.items():
        plot_tail(left, samples[gamma], linestyle=line, label=f"γ = {gamma}")
        plot_running_mean(right, samples[gamma], linestyle=line)
    left.set(title="The same typical run, another tail")
    right.set(title="Single runs move the mean")
    left.legend(loc="lower left")
    assert 0.7 < np.median(samples[4]) / np.median(samples[1]) < 1.1
    assert samples[4].mean() > 1.5 * samples[1].mean() and worst_share(samples[4]) > 0.4 > worst_share(
        samples[1]
    )
    return " ".join(
        f"γ = {gamma}: median {np.median(s):.0f}, mean {s.mean():,.0f}, the worst 1% hold {worst_share(s):.0%}."
        for gamma, s in samples.items()
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ### The worst run, replayed
#
# We pick the worst of the 1,000 runs at γ = 4, on purpose. The seed `(SEED, i)` repeats run `i` of a study.

# %%
worst = int(samples[4].argmax())
disaster = cec.simulate(scalar, cec.CEC("A", gamma=4), 100, seed=(SEED, worst))
assert np.isclose(disaster.excess[-1], samples[4][worst])

peak = int(abs(disaster.x).argmax())
print(" t   estimate of b   gain played     state")
for t in range(max(peak - 4, 1), peak + 3):
    b, k, x = disaster.B_hat[t].item(), disaster.gain_played[t].item(), disaster.x[t].item()
    print(f"{t:>2} {b:>15.2f} {k:>13.1f} {x:>9.1f}")
assert abs(disaster.B_hat[peak - 2 : peak]).min() < 0.15
assert any(disaster.gain_played[t].item() ** 2 > t for t in range(peak)[-4:])  # above the cap at γ = 1
assert disaster.excess[peak + 5] > 0.9 * disaster.excess[-1]

# %% [markdown]
# The estimate of $b$ passes close to zero. A model with so weak an input asks for a huge gain, and the real input is not weak at all.
# At γ = 1 the cap would have refused that gain. The blow-up is also very informative, so it is over in a few steps.
#
# **With such a tail, distrust a sample mean and its standard error.** Both are ruled by runs that you may not have drawn.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# **1.** With $A$ known, raise γ from 1 to 4. Which moves more, the median or the mean? Does a longer $T$ dilute the effect?
#
# <details><summary>Answer</summary>
#
# The mean. The median hardly moves. The disasters happen in the first steps, so a longer run adds none: they belong to the constant $C'$ of Theorem 3.
# But $c \ln T$ grows so slowly that it never catches up on this slider. The mean may jump at the largest $T$, but only because fewer runs are drawn there.
#
# </details>
#
# **2.** Is the smallest γ the safest?
#
# <details><summary>Answer</summary>
#
# It has no blow-ups, but now the *typical* run is dear. It waits on the stabilizer, and with $A$ known it probes all the while. That cost grows with $T$.
#
# </details>
#
# **3.** At γ = 4, which scenario has the lightest tail?
#
# <details><summary>Answer</summary>
#
# $B$ known. The gain grows like $1/\hat b$ as $\hat b$ nears zero. Only an unknown $b$ puts an estimate in the denominator.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The tail against γ


# %% tags=["hide-input"]
# Explorer: the tail of the excess
@course.explorer(
    alt="Left: the share of runs above each level of excess, with the median and the mean marked. "
    "Right: the mean of the runs drawn so far.",
    known=course.scenario_choice("A"),
    gamma=course.gamma_slider(value=3),
    T=course.horizon_slider((50, 100, 200, 500, 1000, 2000, 5000), 100),
)
def draw_tail(fig, known, gamma, T):
    runs = min(300, 600_000 // T)
    sample = cec.monte_carlo(scalar, cec.CEC(known, gamma), T, runs, SEED, [T]).excess[:, 0]
    median, mean = np.median(sample), sample.mean()
    left, right = fig.subplots(1, 2)
    plot_tail(left, sample, color=SCENARIOS[known]["color"])
    left.axvline(median, color="k", linestyle=":", label="median")
    left.axvline(mean, color=COLOURS["orange"], linestyle="--", label="mean")
    left.set(title="How far does the tail reach?", xlim=(1, max(1e6, 2 * sample.max())))
    left.legend(loc="upper right")
    plot_running_mean(right, sample, color=SCENARIOS[known]["color"])
    right.set(title="Has the mean settled?", ylim=(median / 5, max(20 * median, right.get_ylim()[1])))
    return f"Scalar plant, {runs} runs. Median {median:,.0f}, mean {mean:,.0f}; the worst 1% hold {worst_share(sample):.0%} of the total."


# %% [markdown] slideshow={"slide_type": "slide"}
# ## From the tail to the mean
#
# A number $X \ge 0$ is the length of the interval from 0 to $X$. Taking means, we find that **the mean is the area under the tail**:
#
# $$X = \int_0^\infty \mathbf 1\{X > x\}\, dx, \qquad \mathbb E X = \int_0^\infty \mathbb P(X > x)\, dx .$$
#
# A guarantee at one $\delta$ fixes one point that the tail must pass under. Beyond it the tail may stay at $\delta$ for as long as it likes, with any area.
# A guarantee at every $\delta$ fixes a whole curve. Write $\rho = \log(e/\delta)$, so that $\rho > 1$ and $\delta = e^{1 - \rho}$.
# If $\mathbb P(X > C\rho) \le \delta$ for every $\delta$, then
#
# $$\mathbb E X \le C + \int_1^\infty e^{1 - \rho}\, C\, d\rho = 2C .$$
#
# The first $C$ is the area up to $x = C$, where we know only that a probability is at most 1.
# The paper needs a little more, since both its bound and its probability of failure carry powers of $\rho$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The integration lemma
#
# Let $X \ge 0$ and $C_3 \ge 1$. Suppose that for every $\delta$ in $(0, 1)$
#
# $$\mathbb P\big(X > C_1 \rho + C_2 \rho^{\beta_1}\big) \le C_3\, \rho^{\beta_2}\, \delta .$$
#
# Put $\rho_0 = 2\log(eC_3)$. Then, with the gamma function $\Gamma(s) = \int_0^\infty y^{s-1} e^{-y} dy$,
#
# $$\mathbb E X \le \big(\rho_0 + 2^{\beta_2 + 1}\,\Gamma(\beta_2 + 1)\big)\, C_1 + \big(\rho_0^{\beta_1} + \beta_1 2^{\beta_1 + \beta_2}\,\Gamma(\beta_1 + \beta_2)\big)\, C_2 .$$
#
# **Proof.** Spend half of the decay on removing $C_3$. For $\rho \ge \rho_0$ we have $eC_3\, e^{-\rho/2} \le 1$, so the probability is at most $\rho^{\beta_2} e^{-\rho/2}$.
# Substitute $x = C_1\rho + C_2\rho^{\beta_1}$ in the area, and bound the tail by 1 below $\rho_0$:
#
# $$\mathbb E X \le C_1\rho_0 + C_2\rho_0^{\beta_1} + \int_{\rho_0}^\infty \rho^{\beta_2} e^{-\rho/2}\, \big(C_1 + \beta_1 C_2\, \rho^{\beta_1 - 1}\big)\, d\rho .$$
#
# Extend the integral down to 0, and use $\int_0^\infty \rho^{s-1} e^{-\rho/2} d\rho = 2^s\,\Gamma(s)$ twice. $\blacksquare$
#
# The paper allows any $C_3 > 0$. For a tiny $C_3$ the formula turns negative, but we may always raise $C_3$ to 1.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### What the lemma buys
#
# The largest mean that the hypothesis allows is the area under its curve. We compare the lemma with that area, for $C_1 = C_2 = 1$.


# %%
def lemma(C3, beta1, beta2):
    start = 2 * math.log(math.e * C3)
    first = start + 2 ** (beta2 + 1) * math.gamma(beta2 + 1)
    return first + start**beta1 + beta1 * 2 ** (beta1 + beta2) * math.gamma(beta1 + beta2)


def area(C3, beta1, beta2):
    def strip(rho):
        return min(1, C3 * rho**beta2 * math.exp(1 - rho)) * (1 + beta1 * rho ** (beta1 - 1))

    return 2 + quad(strip, 1, 200, limit=200)[0]


for case in [(1, 2, 1), (10**3, 2, 1), (10**6, 2, 1), (1, 6, 6)]:
    print(f"(C₃, β₁, β₂) = {case!s:<18} area {area(*case):<9.3g} lemma {lemma(*case):.3g}")
    assert area(*case) < lemma(*case)

# %% [markdown]
# $C_3$ enters only through its logarithm. Large powers $\beta$ give a huge factor, but a finite one.
# Above all, $C_1$ and $C_2$ **stay apart**. So if only $C_1$ grows with $T$, the heavy part of the tail costs a constant.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The nice event
#
# It remains to get such a bound for CEC. The paper shows that all goes well from some time $t(\delta)$ on. Its **nice event** is that for every $t \ge t(\delta)$:
#
# | | Condition | In words |
# |---|---|---|
# | (i) | $\tilde K_t = K_t$ | the learnt gain is played |
# | (ii) | $\Vert B(K_t - K_\star)\Vert \le 1/(4\Vert P_\star\Vert^{3/2})$ | the loop is stable, however the gain changes |
# | (iii) | $\Vert P(K_t) - P_\star\Vert \le c_1 \rho\, r_t^2$ | the extra cost falls at the rate $r_t^2$ |
# | (iv) | $\Vert P(K_t)\Vert \le 2\Vert P_\star\Vert$ | the cost matrix is bounded |
# | (v) | $\sum_{s = t(\delta)}^t r_s^2 \Vert x_s\Vert^2 \le c_2 \sum_{s \le t} r_s^2 + \text{poly}(\rho)$ | the state is bounded, on a weighted average |
#
# With an update at every step, $r_t^2 = 1/t$ if one matrix is known, and $\log(et)/\sqrt t$ if neither is.
# The constants $c_1$ and $c_2$ depend on the plant, and poly stands for a constant times a power. Conditions (ii) and (iv) are lesson 7's "near".
#
# **The paper's theorem on the nice event:** it has probability at least $1 - t(\delta)\,\delta$, with $t(\delta) = \text{poly}(\rho)$.
# The start-up time grows only as a power of $\log(1/\delta)$, and does not depend on $T$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The conditions in code
#
# Conditions (i), (ii) and (iv) have explicit limits, so we can test them. Call $\tau$ the time from which they hold without a break.
# It is the *last* failure that counts. As with the commit time, a longer run could still move it.


# %%
def cost_matrices(plant, K):
    """P(K_t) for each time, by doubling the Lyapunov sum, and whether K_t stabilises."""
    L, P = plant.A + plant.B @ K, plant.Q + K.swapaxes(1, 2) @ plant.R @ K
    stable = abs(np.linalg.eigvals(L)).max(axis=1) < 1
    L[~stable] = 0
    for _ in range(14):
        P, L = P + L.swapaxes(1, 2) @ P @ L, L @ L
    return P, stable


def conditions(run):
    """(ii) and (iv) as multiples of their limits, and the left side of (iii)."""
    best, (P, stable) = run.system.optimal, cost_matrices(run.system, run.K)
    size = norm(best.P, 2)
    gap = norm(run.system.B @ (run.K - best.K), 2, axis=(1, 2))
    cost, extra = np.where(stable, np.linalg.eigvalsh([P, P - best.P])[..., -1], np.inf)
    return gap * 4 * size**1.5, cost / (2 * size), extra


def settled_at(holds):
    return int(np.flatnonzero(~holds)[-1]) + 1


# %% slideshow={"slide_type": "skip"}
trial = cec.simulate(cec.plants.two_state(), cec.CEC("A"), 1000, SEED)
ii, iv, _ = conditions(trial)
assert np.array_equal(trial.adaptive & (ii < 1) & (iv <= 1), trial.adaptive & regret_terms(trial).near)
assert np.isclose(np.trace(cost_matrices(trial.system, trial.K)[0][-1]), trial.system.cost(trial.K[-1]))

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# The paper leaves the constants in (iii) and (v) open. So the right panel divides each left side by its rate, and we look for curves that stay bounded.
# For (v) that gives a weighted mean of $\|x_s\|^2$, which we take from $s = 1$.
#
# **1.** Which of (i), (ii) and (iv) is the last to hold?
#
# <details><summary>Answer</summary>
#
# Usually (ii), and by far. CEC plays the learnt gain, and does well with it, long before the proof can vouch for it. At a small γ it is (i), since the switch stays closed.
#
# </details>
#
# **2.** If a rate is right, its ratio levels off. Does that of (iii) when both matrices are unknown?
#
# <details><summary>Answer</summary>
#
# It tends to fall, which (iii) allows. The paper's rate has a factor $\log(et)$ to spare. Early on, much of the error also lies in the closed loop, which is learnt at the faster rate $1/t$.
#
# </details>
#
# **3.** Does the Boeing 747 enter the nice event?
#
# <details><summary>Answer</summary>
#
# Not on this slider: (ii) misses its limit by a large factor. All that we can simulate there is, for the proof, still the start.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The nice event along a run


# %% tags=["hide-input"]
# Explorer: the five conditions
@course.explorer(
    alt="Left: conditions two and four, as multiples of their limits, fall below one; steps on the stabilizer are "
    "shaded. Right: the ratios of conditions three and five stay bounded as time goes on.",
    known=course.scenario_choice("B"),
    plant=course.plant_choice("Laplacian"),
    gamma=course.gamma_slider(),
    T=course.horizon_slider((100, 200, 500, 1000, 2000, 5000, 10_000), 2000),
)
def draw_nice(fig, known, plant, gamma, T):
    run = cec.simulate(plant, cec.CEC(known, gamma), T, SEED)
    ii, iv, extra = conditions(run)
    tau, t = settled_at(run.adaptive & (ii <= 1) & (iv <= 1)), run.times[1:]
    rate = 1 / t if known else np.log(np.e * t) / np.sqrt(t)
    weighted = np.cumsum(rate * np.sum(run.x[1:] ** 2, axis=1)) / np.cumsum(rate)
    left, right = fig.subplots(1, 2)
    left.loglog(t, ii[1:], label="(ii) gain", linewidth=1.2)
    left.loglog(t, iv[1:], "--", color=COLOURS["purple"], label="(iv) cost")
    left.axhline(1, color=COLOURS["grey"], linewidth=1)
    course.shade(left, ~run.adaptive[1:], t, label="(i) fails")
    if tau <= T:
        left.axvline(tau, color=COLOURS["sky"], linestyle=":", label="τ")
    left.set(xlabel="time t", ylabel="multiple of the limit", title="(ii) and (iv) must stay below 1")
    right.loglog(t, extra[1:] / rate, color=COLOURS["grey"], label="(iii) extra cost / r²", linewidth=1.2)
    right.loglog(t, weighted, "-.", color=COLOURS["orange"], label="(v) mean ‖x‖²")
    right.set(xlabel="time t", ylabel="ratio", title="(iii) and (v) must stay bounded")
    fig.legend(loc="outside lower center", ncols=6)
    times = {
        "(i)": run.adaptive,
        "(ii)": np.append(False, ii[1:] <= 1),
        "(iv)": np.append(False, iv[1:] <= 1),
    }
    return "One run. " + "; ".join(
        f"{name} holds from t = {settled_at(holds):,}" if holds[-1] else f"{name} fails at T"
        for name, holds in times.items()
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ### From the nice event to the theorems
#
# Take the decomposition of lesson 7. Drop its last, negative term, and replace the noise and the probing by their means.
# The paper calls the result the **proxy regret**. Its mean is at least $\mathbb E R_T$, and it has no luck of order $\sqrt T$ in it. Cut it at $t(\delta)$.
#
# **After $t(\delta)$.** By (i), (ii) and (iv), $\tilde P_t = P(K_t)$. By (iii), the suboptimality of a step is at most $d_x c_1 \rho\, r_t^2$, and its drift about $2 c_1 \rho\, r_t^2 \|x_t\|^2$.
# By (v), these add up to a multiple of $\rho \sum r_t^2$, plus $\text{poly}(\rho)$. And $\sum r_t^2$ is the rate $\psi(T)$: $\log T$, or $\sqrt T \log T$, which also covers the probing.
#
# **Before $t(\delta)$.** Anything may have happened, but the safeguards have kept the books. At $t(\delta)$ the switch is open, so *all the energy so far* is at most $\sigma^2 d_x\, g(t(\delta))$.
# Every learnt gain that was played had $\|K_t\|^2 \le h(t(\delta))$. So the start costs at most a multiple of $g\,h = t(\delta)^{1 + 2\gamma}$, which is again $\text{poly}(\rho)$.
#
# Together, for every $\delta$,
#
# $$\mathbb P\Big(\text{proxy regret} > \underbrace{C\,\psi(T)}_{C_1}\,\rho + C_2\,\rho^{\beta_1}\Big) \le C_3\,\rho^{\beta_2}\,\delta .$$
#
# Applied to its positive part, the integration lemma gives $C\,\psi(T) + C'$, with new constants. **That is Theorems 1 to 3.**
# The powers $\beta$ grow with γ, which leaves room for the heavy tails that we saw. Had the start been allowed to grow exponentially, as our first learner did, the area could be infinite.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The cut, on real runs
#
# The proof makes two claims that we can look at: long starts are rare, and the heavy tail comes from the start.
# We cut 400 runs at their own $\tau$, on the scalar plant with $a$ known and γ = 4.

# %% tags=["hide-input"]
# Figure: the excess before and after τ
cuts = []
for i in range(400):
    each = cec.simulate(scalar, cec.CEC("A", gamma=4), 600, (SEED, i))
    end = settled_at(each.adaptive & regret_terms(each).near)
    cuts.append((end, each.excess[end - 1], each.excess[-1] - each.excess[end - 1]))
taus, before, after = np.transpose(cuts)


@course.figure(
    alt="Left: on a logarithmic axis, the share of runs that have not yet settled falls along a roughly straight line. "
    "Right: the tail of the excess before settling reaches thousands, while that of the excess after it ends early."
)
def draw_cut(fig):
    left, right = fig.subplots(1, 2)
    left.semilogy(np.sort(taus), np.arange(400, 0, -1) / 400, color=COLOURS["green"], drawstyle="steps-pre")
    left.set(xlabel="time t", ylabel="share of runs with τ above t", title="Long starts quickly become rare")
    plot_tail(right, before, color=COLOURS["orange"], label="before τ")
    plot_tail(right, after, color=COLOURS["black"], linestyle="--", label="from τ to 600")
    right.set(title="The heavy tail lies before τ", xlim=(0.5, None))
    right.legend(loc="upper right")
    high = np.quantile([before, after], 0.99, axis=1)
    assert high[0] > 10 * high[1] and np.median(taus) < 50 and np.mean(taus > 300) < 0.025
    return f"Median τ: {np.median(taus):.0f}. 99% quantile of the excess: {high[0]:,.0f} before τ, {high[1]:.0f} after."


# %% [markdown] slideshow={"slide_type": "slide"}
# ## A map of the proof
#
# The nice event seems to need a circle: good data give a good gain, and a good gain gives good data. The safeguards break it, since they guarantee something *whatever* the gain is.
# The proof goes round twice, first with crude rates and then with sharp ones. This is its course with both matrices unknown.


# %% tags=["hide-input"]
# Figure: the map of the proof
@course.figure(
    alt="A chain of ten boxes. The safeguards give polynomial growth and weak excitation, then a crude error, a gain "
    "near the optimum and commitment. These give strong excitation, a sharp error, the nice event, a tail bound "
    "and the expected regret."
)
def draw_map(fig):
    steps = [
        "Polynomial growth\nenergy ≲ g h\nlesson 5, App. G",
        "Weak excitation\nλ(G) ≳ ∜t\nlesson 3, App. F",
        "Crude error\nε² ≲ 1/∜t\nlesson 2, App. E",
        "Gain near K*\nstable loop\nlesson 4, App. H",
        "Commitment\nno more fallbacks\nlesson 5, App. D, I",
        "Strong excitation\nλ(G) ≳ √t\nlesson 3, App. F",
        "Sharp error\nε² ≲ 1/√t\nlesson 2, App. E",
        "Nice event\n(i) to (v)\nlesson 8, App. C",
        "Tail bound\nby the decomposition\nlesson 7, App. B",
        "Expected regret\nby integration\nlesson 8, App. B",
    ]
    places = [(column, 1) for column in range(5)] + [(column, 0) for column in range(4, -1, -1)]
    ax = fig.subplots()
    for number, (text, place) in enumerate(zip(steps, places, strict=True)):
        colour = COLOURS["orange" if number < 5 else "sky"]
        box = {"boxstyle": "round,pad=0.4", "facecolor": colour + "44", "edgecolor": colour}
        ax.text(*place, text, ha="center", va="center", fontsize=10.5, linespacing=1.5, bbox=box)
        if number:
            start, step = np.array(places[number - 1]), np.subtract(place, places[number - 1])
            margin = 0.43 if step[0] else 0.3
            ax.annotate("", place - margin * step, start + margin * step, arrowprops={"arrowstyle": "->"})
    ax.set(xlim=(-0.45, 4.45), ylim=(-0.4, 1.4), title="First become safe, then become accurate")
    ax.axis("off")
    return (
        "λ(G): the Gram matrix's smallest eigenvalue. ε: the model's error. ≲ hides constants and logarithms."
    )


# %% [markdown] slideshow={"slide_type": "skip"}
# "App." names the paper's appendices, of which Appendix J holds the tools from probability. The arrows give an order for reading; most boxes use several earlier ones.
#
# With $A$ known the course is similar. Weak excitation is then $\sqrt t$, and strong excitation is $t$, which needs $\mu_\star > 0$.
# With $B$ known the noise excites the state by itself, so the Gram matrix grows as $t$ from the start, with no test and no probing.
#
# To read the proof, start with Theorem 2 in Appendix B, which is the shortest case, and work backwards. Of each statement ask two things.
# From what time on does it hold? And is that time only a power of $\log(1/\delta)$?

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Lazy updates
#
# The dear part of a step is the Riccati solve. CEC($\mathcal T$) does it only at the times $t_1 < t_2 < \dots$ of its schedule $\mathcal T$, and holds the gain in between.
# The theorems ask for just one thing: that for some fixed **growth ratio** $r$ (unrelated to the rate $r_t$),
#
# $$t_{k+1} \le r\, t_k \quad \text{for all } k .$$
#
# Here is why that is enough. At time $t$ the gain dates from the latest update, $i_t$, so the nice event has $i_t$ in place of $t$ in its rate: $r_t^2 = 1/i_t$ with one matrix known.
# The condition gives $i_t \ge t/r$. The gain always rests on a fixed share of the data, and $\sum r_t^2$ grows by at most the factor $r$.
#
# The laziest such schedule is geometric. It needs about $\ln T/\ln r$ solves, and not $T$.


# %%
def schedule(ratio, T):
    times = [1]
    while (following := max(times[-1] + 1, math.ceil(ratio * times[-1]))) <= T:
        times.append(following)
    return times


lazy = cec.simulate(laplacian, cec.CEC("B", updates=1.5), 1000, SEED)
moved = lazy.times[1:][np.diff(lazy.A_hat, axis=0).any(axis=(1, 2))]
assert list(moved) == schedule(1.5, 1000)[1:]  # the update at t = 1 has no data yet
print(schedule(1.5, 1000))

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The price of laziness
#
# The factor $r$ is a bound. The **heuristic** of lesson 7 gives a sharper number. Consider one **epoch**, from $t_k$ to $t_{k+1} = r\,t_k$, which has $(r - 1)\,t_k$ steps.
#
# **One matrix known.** A gain made at time $t$ costs $c/t$ a step. Held for the epoch, it costs $(r - 1)\,t_k \cdot c/t_k = c\,(r - 1)$.
# Updating at every step would cost $\int c\,dt/t = c \ln r$. So the constant is multiplied by
#
# $$\frac{r - 1}{\ln r} .$$
#
# **Neither known.** With the probing variance $v/\sqrt t$ and the price of ignorance $\bar q$, a gain made at time $t$ costs $\bar q/(2v\sqrt t)$ a step. Held, it costs $(r - 1)\sqrt{t_k}\;\bar q/(2v)$. Updated, it would cost $(\sqrt r - 1)\sqrt{t_k}\;\bar q/v$.
# The probing does not depend on the schedule. So only the learning term changes:
#
# $$c = 2v \operatorname{tr} H + \frac{1 + \sqrt r}{2} \cdot \frac{\bar q}{v} .$$

# %% tags=["hide-input"]
# Table: the predicted price of laziness
print(f"Laplacian plant{'solves in 10⁶ steps':>22}{'factor, B known':>18}{'factor, neither':>18}")
eager = np.array([regret_rate(laplacian, cec.CEC(known)) for known in ("B", None)])
for r in (1.05, 1.25, 2, 4):
    one, neither = [regret_rate(laplacian, cec.CEC(known, updates=r)) for known in ("B", None)] / eager
    print(f"r = {r:<11}{len(schedule(r, 10**6)):>22}{one:>18.3f}{neither:>18.3f}")
    assert np.isclose(one, (r - 1) / math.log(r)) and neither < 1.02

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Regret against computing cost
#
# We measure the slope over whole epochs, and the computing cost as the number of Riccati solves.
# That count is the same on every machine. It leaves out the running sums and the tests, which every schedule does at every step.

# %% tags=["hide-input"]
# Figure: the slope and the total excess against the number of solves
ratios, solves, slopes, totals = [1, 1.05, 1.25, 1.5, 2, 4], [], [], []
for r in ratios:
    updates = schedule(r, 5000)
    start, stop = next(t for t in updates if t >= 200), updates[-1]
    policy = cec.CEC("B", updates=r if r > 1 else "every")
    study = cec.monte_carlo(laplacian, policy, 5000, 50, SEED, [start - 1, stop - 1, 5000])
    solves.append(len(updates))
    slopes.append((study.excess[:, 1] - study.excess[:, 0]) / math.log(stop / start))
    totals.append(study.excess[:, 2])
slopes, totals = np.transpose(slopes), np.transpose(totals)


@course.figure(
    alt="Left: the slope of the excess falls towards its least value as the number of solves grows, along the "
    "prediction, and is nearly there at a hundred solves. Right: the total excess falls more steeply, and its spread narrows."
)
def draw_laziness(fig):
    predicted = [regret_rate(laplacian, cec.CEC("B", updates=r if r > 1 else "every")) for r in ratios]
    left, right = fig.subplots(1, 2)
    course.band(left, solves, slopes, marker="o", **SCENARIOS["B"])
    left.plot(solves, predicted, "k:", label="predicted")
    left.set(xscale="log", xlabel="Riccati solves", ylabel="slope against ln t", ylim=(0, None))
    left.set(title="A hundred solves are nearly enough")
    left.legend(loc="lower right")
    course.band(right, solves, totals, "median", marker="o", **SCENARIOS["B"])
    typical = np.median(totals, axis=0)
    for r, count in zip(ratios, solves, strict=True):
        right.text(count, 15, f"{r:g}" if r > 1 else "1", ha="center", fontsize=10)
    right.set(xscale="log", xlabel="Riccati solves (labels: r)", ylabel="excess at T = 5,000", ylim=(0, 900))
    right.set(title="Great laziness makes a dear start")
    right.legend(loc="upper right")
    assert np.allclose(slopes.mean(axis=0), predicted, rtol=0.33)
    assert typical[1] < 1.08 * typical[0] and typical[-1] > 2 * typical[0]
    means = totals.mean(axis=0)
    return f"Laplacian plant, 50 runs. Mean excess: {means[0]:.0f} with {solves[0]:,} solves, {means[1]:.0f} with {solves[1]}, {means[4]:.0f} with {solves[4]} (doubling)."


# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# The slope is not the whole price. The first gains are poor, and a lazy learner is stuck with each for an epoch. The last two schedules in the menu break the paper's condition.
#
# **1.** With $B$ known, what does *squaring* do, with updates at 1, 2, 4, 16, 256 and 65,536?
#
# <details><summary>Answer</summary>
#
# The epoch from $t_k$ to $t_k^2$ costs about $t_k^2 \cdot c/t_k = c\sqrt{t_{k+1}}$. So $\log T$ has become $\sqrt T$ at the ends of the epochs. Stopping altogether gives linear growth.
#
# </details>
#
# **2.** With both matrices unknown, does doubling matter?
#
# <details><summary>Answer</summary>
#
# Little, in the typical run. Probing is nearly all of the excess, and no schedule changes it.
#
# </details>
#
# **3.** With $A$ known, take $r = 4$ and raise γ. What happens to the band?
#
# <details><summary>Answer</summary>
#
# It rises by powers of ten, and the median with it. A blow-up no longer mends the gain at the next step. Only the switch can stop it, and a large γ makes the switch wait.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ### A schedule against every step


# %% tags=["hide-input"]
# Explorer: update schedules
@course.explorer(
    alt="Left: the median excess of a lazy schedule beside that of updating at every step. "
    "Right: the squared error of the model in use falls in stairs, one at each update.",
    updates=course.choice(
        "Schedule",
        {f"r = {r}": r for r in (1.1, 1.5, 2, 4, 8)}
        | {"squaring": (1, 2, 4, 16, 256, 65_536), "stop at t = 30": tuple(range(1, 31))},
        "r = 2",
    ),
    known=course.scenario_choice("B"),
    gamma=course.gamma_slider(),
    T=course.horizon_slider(),
)
def draw_schedule(fig, updates, known, gamma, T):
    runs, times = int(np.clip(150_000 // T, 10, 20)), np.geomspace(1, T, 150).round()
    left, right = fig.subplots(1, 2)
    ends = []
    for when, style in [
        ("every", {"color": COLOURS["black"], "linestyle": "--", "label": "every step"}),
        (updates, {"color": SCENARIOS[known]["color"], "label": "this schedule"}),
    ]:
        study = cec.monte_carlo(laplacian, cec.CEC(known, gamma, updates=when), T, runs, SEED, times)
        course.band(left, study.times, study.excess, "median", **style)
        right.plot(study.times, np.median(study.squared_error, axis=0), drawstyle="steps-post", **style)
        ends.append(np.median(study.excess[:, -1]))
    left.set(xscale="log", yscale="log", xlabel="time t", ylabel="excess", title="What the schedule costs")
    left.legend(loc="lower right")
    right.set(xscale="log", yscale="log", xlabel="time t", ylabel="median squared error")
    right.set(title="The model improves only at updates")
    count = sum(t <= T for t in updates) if isinstance(updates, tuple) else len(schedule(updates, T))
    return f"Laplacian plant, {runs} runs. Median excess {ends[1]:,.0f} with {count} solves, and {ends[0]:,.0f} with {T:,}."


# %% [markdown] slideshow={"slide_type": "slide"}
# ## What the paper leaves open
#
# The paper closes with two questions.
#
# - **Is the stabilizer needed?** The steps on it cost only a constant in expectation, which suggests that one might do without.
#   But it is what bounds the start in the proof. Without it, something else must stop a wrong gain before the cost becomes exponential.
# - **What if the state is seen only through noise?** This is the *linear quadratic Gaussian* problem. The regressors would then be noisy too, and least squares as we have used it would be biased.
#
# Its results leave two gaps as well.
#
# - **Is Theorem 3 the best possible?** The authors conjecture that it is, and have no lower bound with $A$ known.
# - **Must frequent updates cost more when $d_x > d_u$?** Theorem 1 has $d_x + d_u$ where the lower bound has $d_u$. The paper states a bound with $d_u$ in the leading term for the doubling schedule only.
#
# Our measurements add a practical one. The theorems hold for every γ, so they do not say which γ to choose, or how to do well at a given $T$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Takeaways
#
# - **Computed here.** A learner can be good with very high probability and terrible in expectation.
# - **Proved here.** A bound at *every* confidence level integrates to a bound on the mean, and keeps the rate apart from the start-up cost.
# - **Quoted.** CEC is in the nice event after a time that is a power of $\log(1/\delta)$. The safeguards make the start cost only a power of that time.
# - **Measured.** On the scalar plant a large γ leaves the typical run alone, and gives the excess a heavy tail. Report a median and a quantile beside a mean.
# - **Heuristic, and measured.** A growth ratio $r$ multiplies the logarithmic rates by $(r - 1)/\ln r$. A ratio near 1 saves almost all the solves at almost no cost. Doubling is dearer, most of all at the start.
#
# You now have the outline of the whole paper. [Lesson 9](09_the_field.ipynb) races CEC against its rivals, and tunes it.
#
# First try the [exercises](../exercises/08_expectation_and_laziness.ipynb). In the last of them you find the best schedule for a budget of solves.
