# %% [markdown] slideshow={"slide_type": "slide"}
# # 3. Excitation
#
# In [lesson 2](02_least_squares.ipynb) the squared error of least squares was about $1/\lambda_{\min}(G_t)$. Here
# $G_t = \sum_{s<t} y_s y_s^\top$ is the Gram matrix of the regressors $y_s$, and $\lambda_{\min}$ is its smallest
# eigenvalue. Data that make this grow are said to *excite* the plant. **How can we be sure that it grows, when the
# controller changes at every step in response to the same data?**
#
# By the end you will be able to
#
# - split a regressor into a foreseeable part and fresh noise, and derive the paper's matrix inequality;
# - prove the self-normalised bound, which says that the past cannot cancel the fresh noise;
# - say where the rates $t^{1/4}$, $\sqrt t$ and $t$ come from, and which of them you will see in a run;
# - find a gap in an independence argument;
# - weigh probing against its cost.
#
# You need lesson 2 and conditional expectation. Allow 75 minutes.

# %% slideshow={"slide_type": "skip"}
import numpy as np

import cec_lib as cec
from cec_lib import course

SEED = 0
COLOURS = course.COLOURS
scalar, laplacian = cec.plants.scalar(), cec.plants.laplacian()

# %% [markdown] slideshow={"slide_type": "slide"}
# ## A learner that stops learning
#
# A *fixed* gain hides the plant. But a learner's gain keeps changing, so perhaps it explores enough by itself. Try it on
# the scalar plant, with $a$ and $b$ unknown. We take CEC, and remove its probing and its test for excitation.


# %%
def spectrum(run, times):
    """Return the eigenvalues of G_t, in rising order, with a row for each of the times."""
    y = {"B": run.x, "A": run.u, None: np.hstack([run.x, run.u])}[run.policy.known]
    return np.array([np.linalg.eigvalsh(y[:t].T @ y[:t]) for t in times])


def log_times(T, first=10):
    return np.unique(np.geomspace(first, T, 40).round().astype(int))


greedy = cec.CEC(probe_variance=0, excitation_test=False)
for name, policy, low, high in [("no probing", greedy, 1, 1.6), ("CEC", cec.CEC(), 2.6, 3.7)]:
    runs = (cec.simulate(scalar, policy, 10_000, (SEED, i)) for i in range(15))
    early, late = np.array([spectrum(run, [1000, 10_000])[:, 0] for run in runs]).T
    print(
        f"{name:>10}: from t = 1,000 to 10,000 the median run multiplies λ_min by {np.median(late / early):.1f}"
    )
    assert low <= np.median(late / early) < high

# %% [markdown] slideshow={"slide_type": "slide"}
# ### It settles on the wrong gain
#
# As the gain settles, the data fall on a line again. Then they confirm any model with the right closed loop, and the
# estimate has no reason to move. The gain is then wrong by a margin that hardly shrinks, and is paid for at every step.
#
# To be fair, on this easy plant the margin is small, and for thousands of steps it costs less than CEC's probing does. But
# nothing says how large it will be, and a fixed cost per step overtakes $\sqrt T$ in the end.


# %% tags=["hide-input"]
# Figure: learning with and without probing
@course.figure(
    alt="Left: without probing the smallest eigenvalue levels off, while under CEC it keeps rising. Right: without "
    "probing the learnt gains of ten runs level off at different values around the optimal gain."
)
def draw_stall(fig):
    left, right = fig.subplots(1, 2)
    times, paid = log_times(10_000), {"CEC": [], "no probing": []}
    for policy, colour, name in [(cec.CEC(), COLOURS["red"], "CEC"), (greedy, COLOURS["grey"], "no probing")]:
        for i in range(10):
            run = cec.simulate(scalar, policy, 10_000, (SEED, i))
            paid[name].append(run.excess[-1])
            style = {"color": colour, "linewidth": 1, "label": None if i else f"{name}, 10 runs"}
            left.plot(times, spectrum(run, times)[:, 0], **style)
            if policy is greedy:
                right.plot(times, run.K[times, 0, 0], **style)
    left.set(xscale="log", yscale="log", ylim=(0.05, 500), xlabel="time t", ylabel="smallest eigenvalue of G")
    left.set(title="The information stops growing")
    left.legend(loc="upper left")
    right.axhline(scalar.optimal.K.item(), color="black", linestyle="--", label="optimal gain")
    right.set(xscale="log", ylim=(-1.1, -0.45), xlabel="time t", ylabel="learnt gain")
    right.set(title="Each run keeps its own mistake")
    right.legend(loc="upper right")
    without, probed = np.median(paid["no probing"]), np.median(paid["CEC"])
    assert without < probed
    return f"Median excess at t = 10,000: {without:.0f} with no probing, and {probed:.0f} under CEC."


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Noise that cannot be cancelled
#
# So growth needs a proof. Under a fixed stable gain, $G_t/t$ tends to a covariance, by a law of large numbers. Many
# algorithms therefore hold their gain fixed through long epochs. CEC may change its gain at every step, and needs an
# argument that does not care what the controller does.
#
# Start with a scalar plant and $b$ known, so that the regressor is the state. Split it in two:
#
# $$x_s = z_s + e_s, \qquad z_s = a x_{s-1} + b u_{s-1}, \qquad e_s = \eta_{s-1}.$$
#
# The controller can make $z_s$ whatever it likes. But it must do so *before* $e_s$ is drawn. We call $z_s$
# **predictable**, and $e_s$ **fresh**. Square, and sum over $s = 1, \dots, t$:
#
# $$\sum_s x_s^2 = Z + 2S + F, \qquad Z = \sum_s z_s^2, \quad S = \sum_s z_s e_s, \quad F = \sum_s e_s^2.$$
#
# The fresh energy $F$ is about $t$, and $Z$ is not negative. Only the cross term $S$ can do harm.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Complete the square
#
# We do not know how large $S$ is, since the controller may make $z_s$ huge. But then $Z$ is huge too, and on our side.
# So play one against the other. Take any $\lambda > 0$, which keeps us from dividing by zero, and put $D = Z + \lambda$:
#
# $$Z + 2S = \frac{(D + S)^2}{D} - \frac{S^2}{D} - \lambda.$$
#
# Drop the square, which cannot be negative:
#
# $$\sum_s x_s^2 \;\ge\; F - \frac{S^2}{Z + \lambda} - \lambda.$$
#
# This is algebra, and true for any numbers. The middle term is called **self-normalised**, because the sum $S$ is
# measured against its own scale. Multiply every $z_s$ by a thousand, and it hardly changes.
#
# If the $z_s$ were fixed in advance, $S$ would be Gaussian with variance $Z$, and the middle term would be about 1. We
# now show that a controller which reacts to the past can raise it only to a logarithm.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The self-normalised bound
#
# **Step 1: a fair bet.** A standard normal $e$ has $\mathbb{E}\exp(ce) = \exp(c^2/2)$ for any number $c$. Given the past,
# $z_s$ is just a number. So for any fixed $\theta$,
#
# $$\mathbb{E}\left[\exp\left(\theta z_s e_s - \tfrac12 \theta^2 z_s^2\right) \,\middle|\, \text{past}\right] = 1.$$
#
# Multiply these factors for $s = 1, \dots, t$. Take the expectation of the last one first, then of the one before it, and
# so on. Each gives 1:
#
# $$\mathbb{E}\exp\left(\theta S - \tfrac12 \theta^2 Z\right) = 1.$$
#
# Think of a gambler who multiplies her wealth by one factor at each step. The bets are fair, so she cannot expect to gain.
# This is the only place where we use that $z_s$ is predictable.
#
# Her best stake would be $\theta = S/Z$, which turns the exponent into $S^2/(2Z)$. That is the quantity that we want.
# But $\theta$ had to be fixed in advance.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Bet on every stake at once
#
# **Step 2: mix.** Average over $\theta$, with a normal density of mean 0 and variance $1/\lambda$. The expectation is
# still 1. The integral is done by completing the square once more, with $D = Z + \lambda$:
#
# $$\sqrt{\frac{\lambda}{2\pi}} \int \exp\left(\theta S - \tfrac12 \theta^2 D\right) d\theta
# = \sqrt{\frac{\lambda}{D}}\, \exp\left(\frac{S^2}{2D}\right).$$
#
# **Step 3: Markov's inequality.** A positive variable of mean 1 exceeds $1/\delta$ with probability at most $\delta$.
# Take logarithms. With probability at least $1 - \delta$,
#
# $$\frac{S^2}{Z + \lambda} \le \ln\left(1 + \frac{Z}{\lambda}\right) + 2\ln\frac1\delta.$$
#
# Even if $Z$ grows as $t^{10}$, the right side grows only as $10 \ln t$. So $\sum_s x_s^2$ is at least about $t$ less a
# logarithm, **whatever the controller does**, as long as the state grows no faster than a power of $t$.
#
# The paper takes this bound from Abbasi-Yadkori, Pál and Szepesvári (2011). It allows *sub-Gaussian* noise, for which
# $\mathbb{E}\exp(ce) \le \exp(\sigma^2 c^2/2)$. The same proof then works, and the right side gains a factor $\sigma^2$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Try to break it
#
# An opponent wants $S$ to be very negative. The honest one sees only the past: it raises its stake whenever $S$ is already
# negative, and otherwise waits. The cheat plays a plain $z_s = 1$ but for a small glimpse of the noise to come.


# %%
def self_normalised(choose, T=2000, runs=400):
    """Return S² / (Z + 1) and its bound for δ = 0.05, with a row for each step and a column for each run."""
    S, Z, rows = np.zeros(runs), np.zeros(runs), []
    for e in np.random.default_rng(SEED).standard_normal((T, runs)):
        z = choose(S, Z, e)
        S, Z = S + z * e, Z + z**2
        rows.append([S**2 / (Z + 1), np.log(1 + Z) + 2 * np.log(1 / 0.05)])
    return np.swapaxes(rows, 0, 1)


honest = self_normalised(lambda S, Z, e: np.where(S < 0, 1.0, 0.1))
cheat = self_normalised(lambda S, Z, e: 1 - 0.2 * e)
for name, (term, bound) in {"honest": honest, "cheat": cheat}.items():
    print(f"{name:>6}: above the bound at the last step in {np.mean(term[-1] > bound[-1]):.1%} of the runs")
assert np.mean(honest[0, -1] > honest[1, -1]) <= 0.05 and np.mean(cheat[0, -1] > cheat[1, -1]) > 0.95

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predictable means predictable
#
# The honest opponent gets nowhere. A small dependence on the fresh noise makes the term grow in proportion to $t$, which
# is the same order as $F$. This is why the paper cares so much about *when* each quantity is settled.


# %% tags=["hide-input"]
# Figure: an honest opponent and a cheat
@course.figure(
    alt="Left: for the honest opponent the self-normalised term stays far below its slowly rising bound. Right: for "
    "the cheat it grows in proportion to time and crosses the bound."
)
def draw_opponents(fig):
    times, axes = log_times(2000, first=1), fig.subplots(1, 2, sharey=True)
    titles = ["Using the past: below the bound", "Glimpsing the noise: through it"]
    for ax, (term, bound), title in zip(axes, [honest, cheat], titles, strict=True):
        course.band(ax, times, term[times - 1].T, "median", color=COLOURS["purple"], label="S² / (Z + 1)")
        ax.plot(times, np.median(bound[times - 1], axis=1), "k--", label="bound (median), δ = 0.05")
        ax.set(xscale="log", ylim=(0, 40), xlabel="time t", title=title)
    axes[0].set(ylabel="self-normalised term")
    axes[0].legend(loc="upper left")


# %% [markdown] slideshow={"slide_type": "slide"}
# ## The same argument for matrices
#
# Let $y_s = z_s + e_s$ be vectors of length $d$. Write $X \succeq Y$ when $v^\top X v \ge v^\top Y v$ for every $v$. It
# implies that $\lambda_{\min}(X) \ge \lambda_{\min}(Y)$. The sums over $s = 1, \dots, t$ become matrices:
#
# $$Z = \sum_s z_s z_s^\top, \quad S = \sum_s z_s e_s^\top, \quad F = \sum_s e_s e_s^\top, \qquad
# \sum_s y_s y_s^\top = Z + S + S^\top + F.$$
#
# Put $D = Z + \lambda I$, which is symmetric and positive definite. Multiply out the square:
#
# $$(D + S)^\top D^{-1} (D + S) = D + S + S^\top + S^\top D^{-1} S.$$
#
# The left side is $\succeq 0$, since between $v^\top$ and $v$ it is $w^\top D^{-1} w$ with $w = (D + S)v$. Therefore
# $Z + S + S^\top \succeq -S^\top D^{-1} S - \lambda I$. Add $F$, and we have **the paper's matrix inequality**:
#
# $$\sum_s y_s y_s^\top \;\succeq\; F - S^\top (Z + \lambda I)^{-1} S - \lambda I.$$
#
# The middle term is again at most a logarithm. Its largest eigenvalue is, with probability $1 - \delta$, at most
# $m^2 \left(2\ln\det(I + Z/\lambda) + 7d + 4\ln(1/\delta)\right)$, if, given the past, $e_s$ is Gaussian with
# mean 0 and a variance of at most $m^2$ in each direction.

# %% [markdown] slideshow={"slide_type": "skip"}
# <details><summary>Proof of the bound for matrices</summary>
#
# **One direction.** Fix a unit vector $v$. Given the past, $v^\top e_s$ is Gaussian with mean 0 and variance at most $m^2$.
# Step 1, with a *vector* of stakes $\theta$, gives
#
# $$\mathbb{E}\exp\left(\theta^\top S v / m - \tfrac12\, \theta^\top Z \theta\right) \le 1.$$
#
# Mix over $\theta$ with the normal density of covariance $I/\lambda$. In the eigenvectors of $D$ the integral is a product
# of $d$ scalar ones, so the factor $\sqrt{\lambda/D}$ becomes $\det(D/\lambda)^{-1/2}$. Markov's inequality gives, with
# probability at least $1 - \delta$,
#
# $$v^\top S^\top D^{-1} S\, v \le m^2 \left(\ln\det(I + Z/\lambda) + 2\ln(1/\delta)\right).$$
#
# This is the bound that lesson 2 borrowed. There the predictable vector was $y_s$, and the fresh noise was $\eta_s$.
#
# **Every direction.** The worst $v$ depends on the data, so we cannot fix it in advance. Choose unit vectors that are more
# than $1/2$ apart, until no more fit. Balls of radius $1/4$ about them do not overlap, and lie inside a ball of radius
# $5/4$. By comparing volumes, there are at most $5^d$ of them.
#
# One of them, $v$, is within $1/2$ of the top eigenvector of $X = S^\top D^{-1} S$. The cosine between the two is then at
# least $7/8$. Since $X \succeq 0$, we get $v^\top X v \ge (7/8)^2 \lambda_{\max}(X) \ge \lambda_{\max}(X)/2$.
#
# Apply the bound to all the chosen vectors, each with the failure probability $\delta/5^d$. Doubling it gives
# $\lambda_{\max}(X) \le m^2 (2\ln\det(I + Z/\lambda) + 4d\ln 5 + 4\ln(1/\delta))$, and $4\ln 5 < 7$.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The split under CEC
#
# At time $s$, CEC plays $u_s = \tilde K_s x_s + \nu_s$. The **gain played**, $\tilde K_s$, is either the learnt gain $K_s$
# or the stabilizer $K_\circ$. With neither matrix known, the probing $\nu_s$ has the variance
# $\sigma_s^2 = \sigma^2\sqrt{d_x/s}$ in each entry. Write $\bar x_s = A x_{s-1} + B u_{s-1}$ for the state before its noise. Then
#
# $$\underbrace{\begin{bmatrix} x_s \\ u_s \end{bmatrix}}_{y_s}
# = \underbrace{\begin{bmatrix} \bar x_s \\ \tilde K_s \bar x_s \end{bmatrix}}_{z_s}
# + \underbrace{\begin{bmatrix} I & 0 \\ \tilde K_s & I \end{bmatrix}}_{M_s}
# \underbrace{\begin{bmatrix} \eta_{s-1} \\ \nu_s \end{bmatrix}}_{\xi_s}.$$
#
# This is the paper's split $y = z + M\xi$, and our fresh part is $e_s = M_s \xi_s$. Both $z_s$ and $M_s$ hold the gain. For
# them to be predictable, the gain must not depend on $\eta_{s-1}$: that is why the estimate stops at $s - 2$. We will
# test this claim below.
#
# With $B$ known, keep the top row. With $A$ known, keep the bottom row. There CEC probes only while it plays the
# stabilizer, with standard normal noise $\zeta_s$ in place of $\nu_s$.
#
# Since $x_0 = 0$ and $u_0 = 0$, the sum of $y_s y_s^\top$ over $s = 1, \dots, t$ is $G_{t+1}$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### On a real run
#
# A simulation records its noise, so we can compute the split, which the controller itself never could. We take
# $\lambda = 1$, and check our lines against `cec.theory.gram_split`.

# %%
run = cec.simulate(laplacian, cec.CEC(), 2000, SEED)
x_bar = run.x[1:] - run.noise[:-1]
y = np.hstack([run.x, run.u])[1:]
z = np.hstack([x_bar, np.einsum("sij,sj->si", run.gain_played[1:], x_bar)])
e, I = y - z, np.eye(6)

Z, S, F = z.T @ z, z.T @ e, e.T @ e
lower = F - S.T @ np.linalg.solve(Z + I, S) - I
assert np.allclose(lower, cec.theory.gram_split(run, [2000]).lower[0])
assert np.linalg.eigvalsh(y.T @ y - lower)[0] >= 0  # the matrix inequality

smallest = [np.linalg.eigvalsh(matrix)[0] for matrix in (y.T @ y, F, lower)]
print("Smallest eigenvalue: Gram matrix {:.0f}, fresh part {:.0f}, lower bound {:.0f}".format(*smallest))
assert smallest[2] > 0.8 * smallest[0]

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# The explorer draws the three terms along one run.
#
# 1. Raise $T$ from 1,000 to 20,000. What happens to the self-normalised term?
# 2. Choose "B known" and $\gamma = 0.1$, which keeps most runs on the stabilizer. Is the lower bound still close?
# 3. Choose the Boeing 747 with neither matrix known. Can the lower bound be useless? Can it be false?
#
# <details><summary>Answers</summary>
#
# 1. Very little. It wanders at about the same height, while the fresh part keeps growing.
# 2. It has the right slope, but is too low by a constant factor. The square that we dropped is about $Z$, the energy that
#    the state carries over from earlier noise. A weak controller leaves more of that.
# 3. It is negative, and so useless, until the fresh part outgrows $\lambda$ and the self-normalised term. It is never
#    false: the inequality is algebra, and holds on every run.
#
# </details>


# %% tags=["hide-input"] slideshow={"slide_type": "slide"}
# Explorer: the matrix inequality along a run
@course.explorer(
    alt="Left: the smallest eigenvalues of the Gram matrix, the fresh part and the lower bound rise together. Right: the "
    "largest eigenvalue of the fresh part rises in proportion to time, while the self-normalised term stays level.",
    known=course.scenario_choice(),
    plant=course.plant_choice("Laplacian"),
    gamma=course.gamma_slider(),
    T=course.horizon_slider(),
)
def draw_split(fig, known, plant, gamma, T):
    times = log_times(T)
    split = cec.theory.gram_split(cec.simulate(plant, cec.CEC(known, gamma), T, SEED), times)
    gram, fresh, term, lower = map(
        np.linalg.eigvalsh, (split.gram, split.fresh, split.self_normalised, split.lower)
    )
    left, right = fig.subplots(1, 2)
    left.plot(times, gram[:, 0], color=course.SCENARIOS[known]["color"], linewidth=3, label="Gram matrix")
    left.plot(times, fresh[:, 0], ":", color="black", label="fresh part F")
    left.plot(times, np.where(lower[:, 0] > 0, lower[:, 0], np.nan), "--", color="black", label="lower bound")
    left.set(
        ylim=(0.1, 2 * gram[-1, 0]),
        ylabel="smallest eigenvalue",
        title="The fresh noise puts a floor under G",
    )
    right.plot(times, fresh[:, -1], ":", color="black", label="fresh part F")
    right.plot(times, term[:, -1], color=COLOURS["purple"], label="self-normalised term")
    right.set(ylabel="largest eigenvalue", title="The past cancels little of it")
    for ax, corner in [(left, "lower right"), (right, "upper left")]:
        ax.set(xscale="log", yscale="log", xlabel="time t")
        ax.legend(loc=corner)
    return (
        f"One run. At T the smallest eigenvalue is {gram[-1, 0]:,.1f} and its lower bound is {lower[-1, 0]:,.1f}. "
        "A negative bound is not drawn."
    )


# %% tags=["hide-input"] slideshow={"slide_type": "skip"}
# Check: under the stabilizer, with B known, the bound keeps the rate and loses a constant factor
cautious = cec.CEC("B", 0.1)
held = [i for i in range(16) if not cec.simulate(laplacian, cautious, 2000, (SEED, i)).adaptive[100:].any()]
assert len(held) > 8
split = cec.theory.gram_split(cec.simulate(laplacian, cautious, 20_000, (SEED, held[0])), [2000, 20_000])
shares = np.linalg.eigvalsh(split.lower)[:, 0] / np.linalg.eigvalsh(split.gram)[:, 0]
assert np.all((shares > 0.4) & (shares < 0.7)) and np.linalg.eigvalsh(split.self_normalised).max() < 40

# %% [markdown] slideshow={"slide_type": "slide"}
# ## How fast the fresh part grows
#
# What remains is $F$, a sum of fresh squares. It stays close to the sum of their conditional means,
# $\sum_s \operatorname{Cov}(e_s \mid \text{past})$. This is a law of large numbers, which the paper proves in a finite form
# for bounded $M_s$. So we ask how much fresh variance one step adds in a direction $v$ of length 1.
#
# **$B$ known.** Here $e_s = \eta_{s-1}$, which adds 1 in every direction. So $\lambda_{\min}$ grows at least as $t$.
#
# **$A$ known.** Under the learnt gain, $e_s = K_s \eta_{s-1}$ adds $\|K_s^\top v\|^2$. Once $K_s$ is near $K_\star$, that is
# at least about $\lambda_{\min}(K_\star K_\star^\top)$. If this number is positive, the growth is again $t$.
#
# **Neither known.** Cut $v$ into a state part $p$ and an input part $q$. Then
#
# $$v^\top e_s = (p + \tilde K_s^\top q)^\top \eta_{s-1} + q^\top \nu_s \quad\text{has the variance}\quad
# \|p + \tilde K_s^\top q\|^2 + \sigma_s^2 \|q\|^2.$$
#
# In most directions the first term is of order 1. It vanishes when $p = -\tilde K_s^\top q$: these are the $d_u$ hidden
# directions of lesson 2. There only the probing is left.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The weakest direction
#
# In a hidden direction, $1 = \|p\|^2 + \|q\|^2 \le (1 + \|\tilde K_s\|^2)\|q\|^2$. Here the norm of a matrix is the most
# that it stretches a vector. So a step adds at least $\sigma_s^2/(1 + \|\tilde K_s\|^2)$, and no other direction does much
# worse. If the gain stays near one matrix $K$, we can sum, with $\sum_s \sigma_s^2 \approx 2\sigma^2\sqrt{d_x t}$:
#
# $$\lambda_{\min}(G_t) \approx \frac{2\sigma^2\sqrt{d_x t}}{1 + \|K\|^2}.$$
#
# The paper proves a lower bound of this form, with an unnamed constant. The constant 2 is our heuristic. Test it:

# %%
for name, plant in {"scalar": scalar, "Laplacian": laplacian}.items():
    runs = (cec.simulate(plant, cec.CEC(), 10_000, (SEED, i)) for i in range(10))
    measured = np.median([spectrum(run, [10_000])[0, 0] for run in runs])
    predicted = 2 * np.sqrt(plant.d_x * 10_000) / (1 + np.linalg.norm(plant.optimal.K, 2) ** 2)
    print(f"{name:>9} plant, t = 10,000: median of 10 runs {measured:.0f}, predicted {predicted:.0f}")
    assert 0.85 < measured / predicted < 1.2

# %% [markdown] slideshow={"slide_type": "skip"}
# <details><summary>Why no other direction does much worse</summary>
#
# Put $r = p + \tilde K_s^\top q$, so that the variance is $\|r\|^2 + \sigma_s^2\|q\|^2$, and put $k = \|\tilde K_s\|$. By
# the triangle inequality and then that of Cauchy and Schwarz,
#
# $$\|p\|^2 \le (\|r\| + k\|q\|)^2 \le (1 + k^2/\sigma_s^2)(\|r\|^2 + \sigma_s^2\|q\|^2).$$
#
# Also $\|q\|^2$ is at most the variance over $\sigma_s^2$. Add the two, and use $\|p\|^2 + \|q\|^2 = 1$. In *every*
# direction the variance is at least $\sigma_s^2/(1 + k^2 + \sigma_s^2)$.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ## A circle, and the test that breaks it
#
# That rate needs a bounded gain. The gain is bounded if the estimate is good. The estimate is good if $\lambda_{\min}$
# grows. We are going round in a circle.
#
# CEC breaks it with the **excitation test**. With neither matrix known, it plays the learnt gain at time $s$ only if
# $\lambda_{\min}(G_s) \ge s^{1/4}$. Look at the steps from $t/2$ to $t$. There are two cases.
#
# - **The test passed at one of them.** A Gram matrix never shrinks, so $\lambda_{\min}(G_t) \ge (t/2)^{1/4}$.
# - **It failed at all of them.** Then the gain was $K_\circ$ throughout, which is fixed and bounded. Our argument applies,
#   and these steps raise $\lambda_{\min}$ to the order of $\sqrt t$. For large $t$ that is far above $t^{1/4}$, so the
#   test would have passed. This case has a small probability.
#
# So $\lambda_{\min}(G_t) \ge (t/2)^{1/4}$ with high probability, **with no assumption on the learnt gain**. That makes the
# estimate converge, which bounds the gain, which gives the true rate $\sqrt t$.
#
# The exponent $1/4$ is a choice: the argument needs one above 0 and below $1/2$. With $A$ known, the stabilizer and
# $\zeta_s$ give growth $t$, and the test asks for $\sqrt s$. With $B$ known there is no circle, and no test.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### A floor is not a rate
#
# So $t^{1/4}$ is the threshold of a test, and a guaranteed floor. It is not the rate of a typical run. The smallest
# eigenvalue soon leaves the threshold behind, and from then on the test changes nothing.


# %% tags=["hide-input"]
# Figure: the growth of the spectrum
@course.figure(
    alt="Left: with neither matrix known, three eigenvalues grow as t and three as the square root of t, all above the "
    "threshold t to the one quarter. Right: with one matrix known the smallest eigenvalue grows as t."
)
def draw_growth(fig):
    left, right = fig.subplots(1, 2, sharey=True)
    times, slopes, last = log_times(10_000), {}, 0
    for known, style in course.SCENARIOS.items():
        values = []
        for i in range(10):
            run = cec.simulate(laplacian, cec.CEC(known), 10_000, (SEED, i))
            values.append(spectrum(run, times))
            last = max(last, np.flatnonzero(run.held_back == "excitation").max(initial=0))
        middle = np.median(values, axis=0)
        slopes[known] = np.polyfit(np.log(times[-12:]), np.log(middle[-12:]), 1)[0]
        if known is None:
            left.plot(times, middle, color=style["color"], linewidth=1.3)[0].set_label(style["label"])
        else:
            right.plot(times, middle[:, 0], **style)
    assert np.allclose(slopes[None], [0.5, 0.5, 0.5, 1, 1, 1], atol=0.1)
    assert np.allclose([slopes["B"][0], slopes["A"][0]], 1, atol=0.1) and last < 500
    left.plot(times, times**0.25, "k--", label="threshold t^(1/4)")
    right.plot(times, times**0.5, "k--", label="threshold √t, for A known")
    left.set(ylabel="eigenvalue of G", title="Three grow as t, and three as √t")
    right.set(title="One matrix known: the smallest grows as t")
    for ax in (left, right):
        ax.set(xscale="log", yscale="log", xlabel="time t")
        ax.legend(loc="upper left")
    return (
        f"Laplacian plant, medians of 10 runs. Late slopes of the smallest: {slopes[None][0]:.2f} (neither), "
        f"{slopes['B'][0]:.2f} (B known), {slopes['A'][0]:.2f} (A known). The test held nothing back after t = {last}."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Is the gain played really predictable?
#
# The paper's proofs of the sharper rates say that $\xi_s$ is independent of $M_s$. The delay makes that true of the
# *learnt* gain $K_s$. But $M_s$ holds the gain *played*, and three tests choose that.
#
# Two of them use only $K_s$ and $G_s$, which are predictable. The third is a switch $\ell_s$, the subject of
# [lesson 5](05_hysteresis.ipynb). It opens, and allows $K_s$, when the energy $\sum_{r \le s} \|x_r\|^2$ falls below $\sigma^2 d_x s^{1 + \gamma/2}$,
# and closes when that rises above $\sigma^2 d_x s^{1 + \gamma}$. The energy includes $x_s$, and so $\eta_{s-1}$. Replay a
# run, and change only that noise:

# %%
run, s = cec.simulate(scalar, cec.CEC(), 100, SEED), 100


def replay(latest):
    noise = run.noise.copy()
    noise[s - 1] = latest
    return cec.simulate(scalar, cec.CEC(), s, noise=noise, probe=run.probe)


calm, kicked = replay(0), replay(150)
for name, again in {"η = 0": calm, "η = 150": kicked}.items():
    print(f"{name:>7}: learnt gain {again.K[s].item():.3f}, gain played {again.gain_played[s].item():.3f}")
assert calm.K[s] == kicked.K[s] and calm.gain_played[s] != kicked.gain_played[s]

# %% [markdown] slideshow={"slide_type": "slide"}
# ### No, but it seldom matters
#
# **As stated, the claim is false.** We needed an absurd kick at $s = 100$, but while the energy is near a threshold
# ordinary noise is enough. That lasts longer when $\gamma$ is small. To measure it, we draw $\eta_{s-1}$ again at each step of many runs, and count how often the gain played changes.

# %% tags=["hide-input"]
# Figure: how often the latest noise decides the gain
steps, changed = np.arange(1, 301), {}
for gamma in (0.5, 1):
    policy, rows = cec.CEC(gamma=gamma), []
    for i in range(120):
        run = cec.simulate(laplacian, policy, 300, (SEED, i))
        earlier = np.cumsum(np.sum(run.x**2, axis=1))[:-1]
        noises = np.random.default_rng([SEED, i]).standard_normal((5, 300, 3))
        noises[0] = run.noise[:-1]  # the real draw, and four new ones
        level = (earlier + np.sum((run.x[1:] - run.noise[:-1] + noises) ** 2, axis=2)) / 3
        switch = (level < policy.f(steps)) | (run.switch[:-1] & (level <= policy.g(steps)))
        assert np.array_equal(switch[0], run.switch[1:])
        y = np.hstack([run.x, run.u])[:-1]
        excited = np.linalg.eigvalsh(np.cumsum(y[:, :, None] * y[:, None], axis=0))[:, 0] >= steps**0.25
        capped = np.linalg.norm(run.K[1:], 2, axis=(1, 2)) ** 2 <= policy.h(steps)
        rows.append(np.mean(switch[1:] != switch[0], axis=0) * (excited & capped))
    changed[gamma] = np.array(rows)
    assert 0 < changed[gamma].sum(axis=1).mean() < 3 and changed[gamma][:, 200:].mean() < 1e-3


@course.figure(
    alt="The running count of steps at which new noise would change the gain played. It rises early and then stays "
    "level, at a small number. The rise is later and higher for the smaller gamma."
)
def draw_changes(fig):
    ax = fig.subplots()
    for (gamma, rows), line in zip(changed.items(), ["--", "-"], strict=True):
        course.band(ax, steps, rows.cumsum(axis=1), linestyle=line, label=f"γ = {gamma}")
    ax.set(
        xlabel="time t",
        ylabel="changed steps up to t",
        title="The latest noise decides the gain only early on",
    )
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    totals = " and ".join(f"{rows.sum(axis=1).mean():.2f} at γ = {gamma}" for gamma, rows in changed.items())
    return f"Laplacian plant, neither known, 120 runs. Mean number of such steps in a whole run: {totals}."


# %% [markdown] slideshow={"slide_type": "slide"}
# ### How to close the gap
#
# The floor $(t/2)^{1/4}$ is safe, since its proof uses only $K_\circ$. So is the case of $B$ known, where $M_s = I$. For the
# two sharper rates, here is the sketch of a repair. It is ours, and not in the paper.
#
# 1. Imagine choosing the gain with the previous switch, $\ell_{s-1}$. That gain *is* predictable. It gives the same regressor
#    as the real one, except at a step where the switch flips.
# 2. Flips are rare, because the energy never falls. If the switch closes at time $\tau$, it cannot open again until
#    $s^{1 + \gamma/2} > \tau^{1 + \gamma}$. For large $t$, a switch that closes after $t/2$ is therefore still closed at $t$.
#    So between $t/2$ and $t$ it flips at most twice: open, then closed.
# 3. Cut that span into three equal parts. One of them has no flip, and on it the real and imagined regressors agree.
# 4. Apply the argument to the imagined regressors on each of the three parts. That triples the failure probability, and
#    keeps a fixed share of the fresh energy.
#
# By this sketch the rates survive. The constants change, and so does the time from which they hold, which grows as
# $\gamma$ falls. We have not worked those out.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Probing against its cost
#
# Why let the probing fade as $1/\sqrt s$? Suppose that its variance is $c\,s^{-\alpha}$, with $0 < \alpha < 1$. The
# **excess** charges each input for its squared distance from $K_\star x$, with the weight $H = R + B^\top P_\star B$. There
# are two bills.
#
# **The probing itself** is a wrong input. It costs $\operatorname{tr} H$ times its variance, which sums to the order of
# $c\,T^{1 - \alpha}$.
#
# **Ignorance** is the other. The probing buys $\lambda_{\min}(G_s)$ of order $c\,s^{1 - \alpha}$, and the squared error is its
# reciprocal. [Lesson 4](04_riccati_perturbation.ipynb) shows that a step costs a multiple of that squared error. This sums
# to the order of $T^\alpha / c$. So, as a heuristic,
#
# $$\text{excess} \approx C_1\, c\, T^{1 - \alpha} + C_2\, \frac{T^{\alpha}}{c},$$
#
# where $C_1$ and $C_2$ do not depend on $c$ or $T$. The larger power is least at $\alpha = 1/2$, where both bills grow as
# $\sqrt T$. **That is the $\sqrt T$ of Theorem 1.**
#
# This fixes the exponent, but not the size $c$. The option `probe_variance` multiplies the paper's choice.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# 1. At the paper's probing, which of the two bills is larger?
# 2. Lower the probing one stop at a time. Does the excess rise again gently, as $1/c$?
# 3. At a probing of 0.1, does a longer run help? And at 0.01?
#
# <details><summary>Answers</summary>
#
# 1. The probing, by far. On these small plants the paper probes more than it needs to.
# 2. It falls at first, and then jumps. The smallest eigenvalue drops under the threshold, the test fails, and we pay for
#    the stabilizer at every step. The excess is then a straight line.
# 3. At 0.1 it does: $c\sqrt t$ overtakes $t^{1/4}$, and the excess bends. It would at 0.01 too, but the time needed grows
#    as $1/c^4$, far beyond this slider.
#
# </details>


# %% tags=["hide-input"] slideshow={"slide_type": "slide"}
# Explorer: how much to probe
def probing_bill(plant, scale, times):
    """Return the expected excess that the probing itself has caused by each of the times."""
    H = plant.R + plant.B.T @ plant.optimal.P @ plant.B
    variances = scale * np.sqrt(plant.d_x / np.arange(1, max(times) + 1))
    return np.trace(H) * np.cumsum(variances)[np.asarray(times) - 1]


@course.explorer(
    alt="Left: the smallest eigenvalue against time, above the threshold of the test. Right: the excess against time, "
    "almost all of which is the cost of the probing itself.",
    scale=course.slider("probing × paper's", [0.01, 0.03, 0.1, 0.2, 0.3, 1, 3, 10], 1),
    plant=course.choice("Plant", {"scalar": scalar, "Laplacian": laplacian}),
    gamma=course.gamma_slider(),
    T=course.horizon_slider(value=2000),
)
def draw_probing(fig, scale, plant, gamma, T):
    times, even, values, excess, held = log_times(T), np.linspace(1, T, 100).astype(int), [], [], []
    for i in range(10 if T <= 5000 else 6):
        run = cec.simulate(plant, cec.CEC(gamma=gamma, probe_variance=scale), T, (SEED, i))
        values.append(spectrum(run, times)[:, 0])
        excess.append(run.excess[even])
        held.append([np.mean(run.held_back == "excitation"), run.adaptive.mean()])
    left, right = fig.subplots(1, 2)
    course.band(left, times, values, "median", color=COLOURS["red"])
    left.plot(times, times**0.25, "k--", label="threshold t^(1/4)")
    left.set(xscale="log", yscale="log", xlabel="time t", ylabel="smallest eigenvalue of G")
    left.set(ylim=(0.01, 10_000), title="What the probing buys")
    course.band(right, even, excess, "median", color=COLOURS["red"], label="all the excess")
    right.plot(even, probing_bill(plant, scale, even), "k:", label="the probing itself (mean)")
    right.set(xlabel="time t", ylabel="excess", ylim=(0, 1.5 * right.get_ylim()[1]), title="What we pay")
    left.legend(loc="upper left")
    right.legend(loc="upper left")
    blocked, played = np.mean(held, axis=0)
    return (
        f"{len(held)} runs. Median excess at T: {np.median(excess, axis=0)[-1]:,.0f}. Learnt gain played at "
        f"{played:.0%} of the steps; held back by the test at {blocked:.0%}."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ### The whole trade
#
# On the right of the valley we pay for probing, and on the left for the stabilizer. The paper's choice has the right
# exponent, and is safely to the right of the best size. [Lesson 9](09_the_field.ipynb) tunes it.

# %% tags=["hide-input"]
# Figure: the excess against the size of the probing
scales = np.array([0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.5, 1, 3, 10])
policies = [cec.CEC(probe_variance=scale) for scale in scales]
totals = np.hstack([cec.monte_carlo(laplacian, policy, 3000, 16, SEED, [3000]).excess for policy in policies])
typical, bills = np.median(totals, axis=0), scales * probing_bill(laplacian, 1, [3000])
paper, best = list(scales).index(1), typical.argmin()
assert bills[paper] > 0.8 * typical[paper] and typical[best] < 0.6 * typical[paper] < 0.3 * typical[0]


@course.figure(
    alt="The excess against the size of the probing is a valley. It is high and flat for very little probing, least near "
    "a fifth of the paper's variance, and then rises along the cost of the probing itself."
)
def draw_trade(fig):
    ax = fig.subplots()
    course.band(ax, scales, totals, "median", color=COLOURS["red"], marker="o", label="all the excess")
    ax.plot(scales, bills, "k:", label="the probing itself (mean)")
    ax.axvline(1, color=COLOURS["grey"], linewidth=1, label="the paper's choice")
    ax.set(
        xscale="log", yscale="log", ylim=(200, None), xlabel="probing variance, as a multiple of the paper's"
    )
    ax.set(ylabel="excess at T = 3,000", title="Too little probing costs, and so does too much")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return (
        f"Laplacian plant, 16 runs each. Median excess {typical[paper]:,.0f} at the paper's choice, of which probing is "
        f"{bills[paper] / typical[paper]:.0%}; {typical[best]:,.0f} at {scales[best]:g} times it."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## What the paper proves
#
# Each entry is a lower bound on $\lambda_{\min}(G_t)$. It holds with probability at least $1 - \delta$, once $t$ is past
# a time that depends on the plant and on $\ln(1/\delta)$.
#
# | Scenario | Test | With no assumption on $K_t$ | Once $K_t$ is near $K_\star$ | Measured |
# |---|---|---|---|---|
# | $B$ known | none | $t/4$ | $t/4$ | $t$ |
# | $A$ known | $\sqrt t$ | $\sqrt{t/2}$ | $\mu_\star^2\, t/10$ | $t$ |
# | neither known | $t^{1/4}$ | $(t/2)^{1/4}$ | $C \sigma^2 \sqrt{d_x t} / C_K^2$ | $\sqrt t$ |
#
# Here $\mu_\star^2 = \min(\lambda_{\min}(K_\star K_\star^\top), 1)$ and $C_K = \max(\|K_\circ\|, \|K_\star\|, 1)$, and $C$ is
# a universal constant.
#
# The paper names two conditions for its recipe. **(C1)** is that the fresh part grows. **(C2)** is that $Z$ grows no faster
# than a power of $t$, so that its logarithm is small. We have taken (C2) on trust: it is the job of the switch, in lesson 5.
#
# The proofs are looser than our pictures. They subtract the *largest* eigenvalue of the self-normalised term from the
# *smallest* of $F$, and they bound the former by its worst case. That keeps the rates, but delays the time from which they hold.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Takeaways
#
# - Split the regressor into a predictable part and fresh noise. The Gram matrix is at least the fresh energy, less a
#   self-normalised term and a constant.
# - That term is only a logarithm, whatever the controller does with the past. So the gain may change at every step.
# - The fresh energy grows as $t$ when one matrix is known. With neither, $d_u$ directions get only the probing, and grow as $\sqrt t$.
# - The test at $t^{1/4}$ gives a floor that breaks a circle in the proof. It is not the rate that you will see.
# - The switch reads the latest noise, so the gain played is not quite predictable. This touches only the few steps where it flips.
# - Probing of variance $1/\sqrt t$ balances its own cost against that of ignorance, at $\sqrt T$ each.
#
# In the [exercises](../exercises/03_excitation.ipynb) you write the test and the probing for your own controller. Next,
# [lesson 4](04_riccati_perturbation.ipynb) turns an error in the model into a cost.
