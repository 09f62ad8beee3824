# %% [markdown] slideshow={"slide_type": "slide"}
# # 2. Least squares
#
# [Lesson 1](01_regulator.ipynb) found the best gain for a plant whose matrices are known. Now they are not, and all
# we have is a record of states and inputs. **How well can $A$ and $B$ be learnt from a plant that we are controlling?**
#
# By the end you will be able to
#
# - derive the paper's three estimators, and compute them in one batch or from running sums;
# - say what a fixed feedback hides, however long it runs;
# - read the size and the shape of the error from one matrix;
# - predict why the squared error falls as $1/t$ in two scenarios and as $1/\sqrt t$ in the third;
# - explain why two of the estimators ignore the newest step, and what that costs.
#
# You need lesson 1, eigenvalues of symmetric matrices, and the Gaussian distribution. Allow 60 minutes.

# %% slideshow={"slide_type": "skip"}
import numpy as np

import cec_lib as cec
from cec_lib import course

SEED = 0
COLOURS = course.COLOURS

# %% [markdown] slideshow={"slide_type": "slide"}
# ## More data, same wrong answer
#
# Take the scalar plant $x_{t+1} = a x_t + b u_t + \eta_t$, with $a = 1.2$, $b = 1$ and standard normal noise $\eta_t$.
# It is unstable, so we hold it with the stabilizer, $u_t = -0.5\,x_t$, and record what happens. Then we ask NumPy for the
# pair $(a, b)$ that best predicts each state from the step before.


# %%
def record(k, T, a=1.2, b=1.0):
    """Play u = k x for T steps. Return the states and the inputs."""
    x, noise = np.zeros(T + 1), np.random.default_rng(SEED).standard_normal(T)
    for t in range(T):
        x[t + 1] = a * x[t] + b * (k * x[t]) + noise[t]
    return x, k * x


for T in (100, 10_000, 100_000):
    x, u = record(-0.5, T)
    a_hat, b_hat = np.linalg.lstsq(np.column_stack([x, u])[:-1], x[1:], rcond=None)[0]
    print(f"T = {T:>7,}:  a ≈ {a_hat:.2f}, b ≈ {b_hat:.2f}")
assert abs(a_hat - 0.56) < 0.01 and abs(b_hat + 0.28) < 0.01

# %% [markdown]
# The fit settles, and it is badly wrong. It says that the plant is stable, and that the input pushes the opposite way.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### What went wrong
#
# Every input is $-0.5$ times the state, so the data never show the effect of one without the other. They reveal the
# closed loop $a - 0.5\,b$ and nothing else. All the pairs on one line predict equally well.


# %% tags=["hide-input"]
# Figure: the data, and how well each pair (a, b) predicts them
@course.figure(
    alt="Left: the recorded states and inputs lie on one line. Right: the prediction error over the pairs (a, b) is a "
    "straight valley. The truth and the fit lie far apart on its floor."
)
def draw_valley(fig):
    x, u = record(-0.5, 10_000)
    y = np.column_stack([x, u])[:-1]
    left, right = fig.subplots(1, 2)
    left.plot(x[:100], u[:100], "o", markersize=4, alpha=0.6)
    left.set(xlabel="state x", ylabel="input u", ylim=(-3, 3), title="The data lie on a line")
    a, b = np.meshgrid(np.linspace(-0.5, 2.5, 80), np.linspace(-1, 2, 80))
    pairs = np.stack([a, b], axis=-1)
    loss = (np.sum(pairs @ (y.T @ y) * pairs, axis=-1) - 2 * pairs @ (y.T @ x[1:]) + x @ x) / len(y)
    filled = right.contourf(a, b, loss, [0.9, 1.1, 1.5, 2, 3, 5], cmap="Greys", alpha=0.6, extend="max")
    fig.colorbar(filled, label="mean squared miss")
    right.plot(1.2, 1, "*", markersize=15, label="truth")
    right.plot(*np.linalg.lstsq(y, x[1:], rcond=None)[0], "o", markersize=9, label="fit")
    right.set(xlabel="a", ylabel="b", title="A whole line of models fits best")
    right.legend(loc="lower right")


# %% [markdown] slideshow={"slide_type": "slide"}
# ## One unknown
#
# Start with an easier problem: $b$ is known. Move the known part to the left, and call the result the **target** $w_s$:
#
# $$w_s = x_{s+1} - b u_s = a x_s + \eta_s.$$
#
# At time $t$ we have seen $x_0, \dots, x_t$, and so the steps $s = 0, \dots, t-1$. Least squares picks the number $a_t$
# that minimises $\sum_s (w_s - a_t x_s)^2$. Set the derivative to zero, and then substitute $w_s = a x_s + \eta_s$:
#
# $$a_t = \frac{\sum_s w_s x_s}{\sum_s x_s^2}, \qquad a_t - a = \frac{\sum_s \eta_s x_s}{\sum_s x_s^2}.$$
#
# The second formula is the whole subject in small. The state $x_s$ is settled before $\eta_s$ is drawn, so each term
# of the numerator has mean zero, and the terms are uncorrelated. They partly cancel, and their sum has a size of about
# $(\sum_s x_s^2)^{1/2}$. The terms of the denominator never cancel. So
#
# $$(a_t - a)^2 \approx \frac{1}{\sum_s x_s^2}.$$
#
# The sum $\sum_s x_s^2$ measures the information that we hold. Notice the conflict: a controller is paid to make it small.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Three scenarios, one regression
#
# Now let $x_{s+1} = A x_s + B u_s + \eta_s$, with $d_x$ states and $d_u$ inputs. Move whatever is known to the left.
# Each scenario then takes the form
#
# $$w_s = \Theta\, y_s + \eta_s,$$
#
# where $\Theta$ is the unknown matrix, and the **regressor** $y_s$ is the vector that it multiplies.
#
# | Scenario | Unknown $\Theta$ | Regressor $y_s$ | Target $w_s$ | Steps used at time $t$ |
# |---|---|---|---|---|
# | $B$ known | $A$ | $x_s$ | $x_{s+1} - B u_s$ | $s \le t-1$ |
# | $A$ known | $B$ | $u_s$ | $x_{s+1} - A x_s$ | $s \le t-2$ |
# | neither known (Scenario I) | $[A \;\; B]$ | $x_s$ stacked on $u_s$ | $x_{s+1}$ | $s \le t-2$ |
#
# The last column is the paper's choice, in its Algorithm 2. Two of the estimators leave out a step that they have
# already seen. We come back to that at the end. Our formulas are written for the full record.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The estimate
#
# We minimise $\sum_s \|w_s - \Theta y_s\|^2$ over $\Theta$. The data enter only through two sums, the **Gram matrix**
# $G_t$ and the cross sum $C_t$:
#
# $$G_t = \sum_{s=0}^{t-1} y_s y_s^\top, \qquad C_t = \sum_{s=0}^{t-1} w_s y_s^\top.$$
#
# The gradient is $-2 \sum_s (w_s - \Theta y_s) y_s^\top = 2(\Theta G_t - C_t)$. The loss is a convex quadratic, so its
# minimisers are the solutions of $\Theta G_t = C_t$. If $G_t$ is invertible there is one, $C_t G_t^{-1}$.
#
# If it is not, there are many, as in our valley. The paper then takes
#
# $$\Theta_t = C_t\, G_t^{\dagger}.$$
#
# The **pseudo-inverse** $G_t^\dagger$ has the eigenvectors of $G_t$. It inverts the positive eigenvalues and leaves the
# zero ones at zero. So $\Theta_t$ is the minimiser with the smallest entries: it assumes that a direction never seen has
# no effect. The paper calls $G_t$ the *cumulative covariates matrix*.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### In code
#
# Arrays hold one row for each time, so a sum of outer products is one matrix product. We check all three estimators,
# each with its own window, against those that the paper's controller, CEC, computed on the way, on a plant with four states and two inputs.


# %%
def fit(w, y):
    """Return the least-squares Θ in w = Θ y + noise, from one row for each step."""
    return (w.T @ y) @ np.linalg.pinv(y.T @ y)


boeing, t = cec.plants.boeing747(), 50
A, B = boeing.A, boeing.B

run = cec.simulate(boeing, cec.CEC(known="B"), t, SEED)
assert np.allclose(fit(run.x[1:] - run.u[:-1] @ B.T, run.x[:-1]), run.A_hat[t], atol=1e-6)

run = cec.simulate(boeing, cec.CEC(known="A"), t, SEED)
assert np.allclose(fit(run.x[1:-1] - run.x[:-2] @ A.T, run.u[:-2]), run.B_hat[t], atol=1e-6)

run = cec.simulate(boeing, cec.CEC(), t, SEED)
both = fit(run.x[1:-1], np.hstack([run.x, run.u])[:-2])
assert np.allclose(both, np.hstack([run.A_hat[t], run.B_hat[t]]), atol=1e-6)

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Running sums
#
# A controller needs an estimate at every step. To refit from the start each time would cost $t$ operations at step $t$,
# and the record would grow without end. But each sum gains just one term:
#
# $$G_{t+1} = G_t + y_t y_t^\top, \qquad C_{t+1} = C_t + w_t y_t^\top.$$
#
# So we keep two small matrices and throw the data away. Nothing is lost. Here is the case where $B$ is known.

# %%
run = cec.simulate(boeing, cec.CEC(known="B"), 200, SEED)
G, C = np.zeros((4, 4)), np.zeros((4, 4))
for t in range(1, 201):
    y, w = run.x[t - 1], run.x[t] - B @ run.u[t - 1]  # the step that has just ended
    G, C = G + np.outer(y, y), C + np.outer(w, y)
    if t >= 10:
        assert np.allclose(C @ np.linalg.pinv(G), run.A_hat[t], atol=1e-6)
print(f"Largest error in an entry of A after {t} steps: {np.abs(run.A_hat[t] - A).max():.2f}")

# %% [markdown] slideshow={"slide_type": "slide"}
# ## What a fixed feedback hides
#
# The opening failure is not the fault of least squares. Under $u = Kx$, take any matrix $E$ with the shape of $B$. Then
#
# $$(A - EK) + (B + E)K = A + BK.$$
#
# The plant $(A - EK,\, B + E)$ has the same closed loop as $(A, B)$. Given the same noise it makes the same record, so
# **no method can tell them apart**. Even the optimal gain leaves all $d_x d_u$ entries of $B$ free.
#
# The Gram matrix shows this. For a vector $v$, the number $v^\top G_t v = \sum_s (v^\top y_s)^2$ is the energy of the
# data in the direction $v$. Take any $q$, and stack $-K^\top q$ on $q$ to make $v$. Then
# $v^\top y_s = q^\top (u_s - K x_s) = 0$ at every step. So $G_t$ has $d_u$ eigenvalues that stay at zero.

# %%
x, u = record(-0.5, 1000)
x_twin, u_twin = record(-0.5, 1000, a=1.2 + 0.5 * 3, b=1 + 3)  # E = 3
assert np.allclose(x, x_twin)

y = np.column_stack([x, u])
assert np.allclose(y.T @ y @ [0.5, 1], 0)

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Three ways out
#
# - **Know $B$.** Then $E = 0$. The regressor is $x_s$, and the noise shakes that in every direction for free.
# - **Know $A$.** Then $EK = 0$. If the rows of $K$ are independent, that is if $KK^\top$ is invertible, this also forces
#   $E = 0$. That is why Theorem 3 assumes that $K_\star K_\star^\top$ is invertible.
# - **Leave the line.** With neither matrix known, the input has to differ from any one $Kx$. The simplest way is to add
#   independent noise $\nu_s$, called **probing**:
#
# $$u_s = K x_s + \nu_s.$$
#
# Probing is a deliberately wrong input, and we pay for it. The first two ways are free. This difference is the root of
# the gap between $\log T$ and $\sqrt T$ that you saw in [lesson 0](00_start_here.ipynb).

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The shape of the error
#
# Substitute $w_s = \Theta y_s + \eta_s$ in $C_t$. When $G_t$ is invertible,
#
# $$\Theta_t - \Theta = S_t^\top G_t^{-1}, \qquad S_t = \sum_{s=0}^{t-1} y_s \eta_s^\top.$$
#
# Each row of $\Theta$ is a regression of its own, so take one row, or a scalar plant. Write its error as a column,
# $\Delta = G_t^{-1} S_t$, where $S_t$ is now a vector. Let $d$ be the length of $y_s$.
#
# Pretend for a moment that the regressors were fixed before the noise was drawn. Then $S_t$ is Gaussian with covariance
# $\sum_s y_s y_s^\top = G_t$. So $\Delta$ is Gaussian with covariance $G_t^{-1} G_t G_t^{-1} = G_t^{-1}$, and
# $\Delta^\top G_t \Delta$ is a sum of $d$ squared standard normals: it has the $\chi^2_d$ distribution.
#
# Let $c$ be the 95% point of that distribution. The models with $\Delta^\top G_t \Delta \le c$ form a **confidence
# ellipse** about the estimate. Its axes are the eigenvectors of $G_t$. The half-axis for the eigenvalue $\lambda_i$ has
# length $\sqrt{c/\lambda_i}$, so the *smallest* eigenvalue, $\lambda_{\min}(G_t)$, sets the longest one.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# The next explorer plays $u = kx + \nu$ on the scalar plant, with probing of a fixed size.
#
# 1. Set the probing to 0 and raise $T$. What becomes of the ellipse?
# 2. You cut the probing from 0.3 to 0.03. How much longer must you run to get the old length back?
# 3. You move $k$ from $-0.5$ to $-2$. Which way does the ellipse turn?
#
# <details><summary>Answers</summary>
#
# 1. It is an endless strip. It grows thinner, since we learn $a + bk$, but never shorter. The estimates gather far from
#    the truth, at the point of the strip that is nearest to the origin.
# 2. A hundred times longer. The energy off the line is $T$ times the *variance* of the probing.
# 3. It lies along the hidden direction, in which $a$ changes by $-k$ for each unit of $b$. So it turns towards the
#    $a$ axis. It is always at right angles to the cloud of data.
#
# </details>

# %% tags=["hide-input"] slideshow={"slide_type": "slide"}
# Explorer: the confidence ellipse
TRUTH = np.array([1.2, 1.0])
CHI2 = -2 * np.log(0.05)  # with d = 2, χ² exceeds c with probability exp(-c / 2)


def fixed_gain_runs(k, probing, T, runs):
    """Return the regressors, of shape (runs, T, 2), and the targets of many runs of u = k x + ν."""
    rng, y, x = np.random.default_rng(SEED), np.empty((T + 1, 2, runs)), np.zeros(runs)
    for t in range(T + 1):
        noise, draws = rng.standard_normal((2, runs))
        y[t] = x, k * x + probing * draws
        x = TRUTH @ y[t] + noise
    return y[:-1].transpose(2, 0, 1), y[1:, 0].T


@course.explorer(
    alt="Left: states and inputs scatter about a line. Right: the estimates of 100 runs form a thin cloud at right "
    "angles to that line. One run's confidence ellipse has the same shape.",
    probing=course.slider("probing (s.d.)", [0, 0.03, 0.1, 0.3, 1, 3], 0.3),
    k=course.slider("gain k", [-2, -1.6, -1.2, -0.8, -0.5, -0.3], -0.5),
    T=course.horizon_slider([10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000], 100),
)
def draw_ellipse(fig, probing, k, T):
    y, w = fixed_gain_runs(k, probing, T, runs=100)
    G = y.transpose(0, 2, 1) @ y
    estimates = (w[:, None] @ y @ np.linalg.pinv(G, 1e-10))[:, 0]
    error = estimates - TRUTH
    covered = np.einsum("ri,rij,rj->r", error, G, error) <= CHI2
    values, axes = np.linalg.eigh(G[0])
    angle = np.linspace(0, 2 * np.pi, 400)
    half_axes = np.sqrt(CHI2 / np.maximum(values, 1e-4))
    ellipse = estimates[0, :, None] + axes * half_axes @ [np.cos(angle), np.sin(angle)]

    left, right = fig.subplots(1, 2)
    left.plot(*y[0, :500].T, "o", markersize=3, alpha=0.5)
    reach = 1.1 * np.abs(y[0, :500]).max()
    left.set(xlim=(-1.5 * reach, 1.5 * reach), ylim=(-reach, reach), aspect="equal")
    left.set(xlabel="state x", ylabel="input u", title="Where the data are thin…")
    right.plot(*estimates.T, ".", color=COLOURS["sky"], markersize=4, label="100 estimates")
    right.plot(*ellipse, color=COLOURS["orange"], label="one 95% ellipse")
    right.plot(*TRUTH, "*", color="black", markersize=11, label="truth")
    right.set(xlim=(-1.2, 3.6), ylim=(-0.6, 2.6), aspect="equal")
    right.set(xlabel="a", ylabel="b", title="…the estimate is loose")
    right.legend(loc="upper left", fontsize="small")
    return (
        f"First run: G has eigenvalues {abs(values[0]):,.2f} and {values[1]:,.0f}. "
        f"The truth is inside {covered.sum()} of the 100 ellipses."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ### The regressors are not fixed
#
# We pretended. In truth $\eta_s$ enters $x_{s+1}$ and every later regressor, so $G_t$ and $S_t$ depend on each other.
# The estimate is then biased, and not Gaussian. The ellipse is only an approximation, though here a good one.

# %% tags=["hide-input"]
# Figure: the bias after ten steps, and the ellipse under CEC
y, w = fixed_gain_runs(-0.5, 0, 10, runs=5000)
short_errors = np.sum(w * y[..., 0], axis=1) / np.sum(y[..., 0] ** 2, axis=1) - 0.7

distances, guaranteed = [], []
for i in range(400):
    run = cec.simulate(cec.plants.scalar(), cec.CEC(), 200, (SEED, i))
    y = np.hstack([run.x, run.u])[:-1]
    G, error = y.T @ y, fit(run.x[1:], y)[0] - TRUTH
    distances.append(error @ G @ error)
    guaranteed.append(2 * (np.linalg.slogdet(np.eye(2) + G)[1] + 2 * np.log(1 / 0.05)))
coverage = np.mean(np.array(distances) <= CHI2)
assert short_errors.mean() < -0.08 and 0.89 < coverage < 0.99


@course.figure(
    alt="Left: the errors after ten steps are skewed, and their mean is below zero. Right: a histogram of the "
    "normalised error under CEC follows the chi-squared density closely."
)
def draw_coverage(fig):
    left, right = fig.subplots(1, 2)
    left.hist(short_errors, np.linspace(-1.5, 1, 41), density=True, color=COLOURS["blue"], alpha=0.6)
    left.axvline(0, color="black", label="no error")
    left.axvline(short_errors.mean(), color=COLOURS["orange"], linestyle="--", label="mean error")
    left.set(xlabel="error in a (b known, stabilizer, t = 10)", ylabel="density")
    left.set(title="A short record gives a biased fit")
    left.legend(loc="upper left")
    grid = np.linspace(0, 12, 25)
    right.hist(distances, grid, density=True, color=COLOURS["red"], alpha=0.6, label="400 runs")
    right.plot(grid, np.exp(-grid / 2) / 2, color="black", label="χ² with d = 2")
    right.axvline(CHI2, color="black", linestyle=":", label="its 95% point")
    right.set(
        xlabel="ΔᵀGΔ (CEC, neither known, t = 200)", ylabel="density", title="Later the χ² law fits well"
    )
    right.legend(loc="upper right")
    return f"Mean error on the left: {short_errors.mean():.2f}. On the right {coverage:.0%} of the ellipses hold the truth."


# %% [markdown] slideshow={"slide_type": "slide"}
# ### A bound that needs no pretence
#
# A proof cannot lean on an approximation. It uses the **self-normalised bound**, which
# [lesson 3](03_excitation.ipynb) proves. Let each $y_s$ be chosen in any way at all before $\eta_s$ is drawn. Fix
# $\lambda > 0$ and a failure probability $\delta$. Then, with probability at least $1 - \delta$,
#
# $$S_t^\top (G_t + \lambda I)^{-1} S_t \le \ln\det(I + G_t/\lambda) + 2\ln(1/\delta).$$
#
# Suppose that $\lambda_{\min}(G_t) \ge \lambda$. Then adding $\lambda I$ at most doubles each eigenvalue, so
# $\Delta^\top G_t \Delta = S_t^\top G_t^{-1} S_t$ is at most twice the left side. Also
# $\Delta^\top G_t \Delta \ge \lambda_{\min}(G_t) \|\Delta\|^2$. Together,
#
# $$\|\Delta\|^2 \le \frac{2\ln\det(I + G_t/\lambda) + 4\ln(1/\delta)}{\lambda_{\min}(G_t)}.$$
#
# This is the scalar rule again: **the squared error is at most a logarithm over the smallest eigenvalue.** The
# numerator takes the place of $c$. With $\lambda = 1$ and $\delta = 0.05$, on the runs above, rigour costs this much:

# %%
print(f"χ² gives c = {CHI2:.1f}. The bound gives c = {np.median(guaranteed):.0f} on the median run.")
assert np.mean(np.array(distances) <= guaranteed) >= 0.95

# %% [markdown] slideshow={"slide_type": "slide"}
# ## How fast the error falls
#
# So we need to know how $G_t$ grows. Here is a heuristic of ours, which lesson 3 backs with a proof. Suppose that the gain
# has settled at $K_\star$, and the state at its stationary covariance $\Sigma$ from lesson 1. Each of the $d_x$ rows has
# an error of covariance about $G_t^{-1}$. The sum of all the squared errors, written $\|\cdot\|_F^2$, is then about
# $d_x \operatorname{tr} G_t^{-1}$.
#
# **$B$ known.** The regressor is $x_s$, so $G_t \approx t\,\Sigma$, and
#
# $$\|A_t - A\|_F^2 \approx \frac{d_x \operatorname{tr} \Sigma^{-1}}{t}.$$
#
# **$A$ known.** The regressor is $u_s = K_\star x_s$, so $G_t \approx t\,K_\star \Sigma K_\star^\top$, and
#
# $$\|B_t - B\|_F^2 \approx \frac{d_x \operatorname{tr} (K_\star \Sigma K_\star^\top)^{-1}}{t}.$$
#
# Both fall as $1/t$, the usual rate for the squared error of an average.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### With neither matrix known
#
# CEC adds probing $\nu_s$ whose entries have the variance $\sigma_s^2 = \sigma^2\sqrt{d_x/s}$.
# Here $\sigma$ is the size of the noise, which is 1. Put $u_s = K_\star x_s + \nu_s$ in the plant, and write
# $L = A + BK_\star$ for the closed loop:
#
# $$x_{s+1} = L x_s + B \nu_s + \eta_s.$$
#
# This is the same regression in better coordinates, because $x_s$ and $\nu_s$ are uncorrelated. The state teaches us $L$,
# at the rate $1/t$. Only the probing teaches us $B$, and its energy in each input is
#
# $$\sum_{s=1}^{t} \sigma_s^2 \approx \int_0^t \sqrt{d_x/s}\; ds = 2\sqrt{d_x t}.$$
#
# So each of the $d_x d_u$ entries of $B_t$ has an error of variance $1/(2\sqrt{d_x t})$. Since $A = L - BK_\star$, the
# error in $A_t$ is nearly $-(B_t - B)K_\star$: it lies along the valley. Add the two:
#
# $$\|A_t - A\|_F^2 + \|B_t - B\|_F^2 \approx \frac{d_x\,(d_u + \|K_\star\|_F^2)}{2\sqrt{d_x t}}.$$

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Two rates in one estimate
#
# If this is right, the estimate should be poor along the valley only. Both $A_t$ and $B_t$ converge slowly, but their errors
# cancel in the closed loop $A_t + B_t K_\star$. Here is the Laplacian plant, which has three states and three inputs.


# %% tags=["hide-input"]
# Figure: the error along the valley, and across it
@course.figure(
    alt="Squared errors against time on logarithmic axes. Those of A and of B fall with slope minus one half. That of the "
    "closed loop falls with slope minus one, and ends far below them."
)
def draw_directions(fig):
    plant, times, errors = cec.plants.laplacian(), np.geomspace(30, 3000, 21).round().astype(int), []
    for i in range(30):
        run = cec.simulate(plant, cec.CEC(), 3000, (SEED, i))
        in_A, in_B = run.A_hat[times] - plant.A, run.B_hat[times] - plant.B
        errors.append(np.sum(np.square([in_B, in_A, in_A + in_B @ plant.optimal.K]), axis=(2, 3)))
    errors = np.swapaxes(errors, 0, 1)
    slopes = np.log10(errors[:, :, -1].mean(axis=1) / errors[:, :, 10].mean(axis=1))
    assert np.allclose(slopes, [-0.5, -0.5, -1], atol=0.23)
    ax = fig.subplots()
    for error, name, line in zip(errors, ["B", "A", "closed loop A + BK⋆"], ["-", "--", "-."], strict=True):
        course.band(ax, times, error, linestyle=line, label=name)
    ax.set(xscale="log", yscale="log", xlabel="time t", ylabel="squared error")
    ax.set(title="The closed loop is learnt faster than its parts")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return "CEC, neither known, 30 runs. Slopes from t = 300: {:.2f} for B, {:.2f} for A, {:.2f} for the closed loop.".format(
        *slopes
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ### The prediction against the measurement
#
# These formulas have no constant to fit. We try all three on the same plant.


# %%
def predicted_error(plant, known, t):
    K, d_x = plant.optimal.K, plant.d_x
    if known is None:
        return d_x * (plant.d_u + np.sum(K**2)) / (2 * np.sqrt(d_x * t))
    Sigma = cec.solve_lyapunov((plant.A + plant.B @ K).T, np.eye(d_x))
    return d_x * np.trace(np.linalg.inv(Sigma if known == "B" else K @ Sigma @ K.T)) / t


laplacian = cec.plants.laplacian()
for known, power in [("B", -1), ("A", -1), (None, -0.5)]:
    study = cec.monte_carlo(laplacian, cec.CEC(known), 4000, runs=60, seed=SEED, times=[400, 4000])
    early, late = study.squared_error.mean(axis=0)
    slope, predicted = np.log10(late / early), predicted_error(laplacian, known, 4000)
    print(f"known = {known!s:4}: {late:.4f} at t = 4,000, predicted {predicted:.4f}; falls as t^{slope:.2f}")
    assert abs(slope - power) < 0.17 and 0.65 < late / predicted < 1.35

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# CEC plays the stabilizer until some safety tests pass, and then the gain that is optimal for its estimate. A small
# $\gamma$ makes the tests strict; [lesson 5](05_hysteresis.ipynb) has the details.
#
# 1. Multiply $T$ by 100. By what factor does each curve fall?
# 2. At $\gamma = 0.1$ the controller hardly ever uses what it learns. Are its estimates worse?
# 3. The Boeing 747 is much harder to control. Do the slopes change, or only the heights?
#
# <details><summary>Answers</summary>
#
# 1. By about 100 with one matrix known, and by about 10 with neither.
# 2. On the Laplacian plant they are *better*. The stabilizer leaves a larger state, and with $A$ known it is played
#    with strong probing. Both make $G_t$ grow. A small error does not mean good control.
# 3. In the end only the heights. The dashed lines assume that $K_\star$ has been played from the start, so they miss
#    while the stabilizer is in use.
#
# </details>


# %% tags=["hide-input"] slideshow={"slide_type": "slide"}
# Explorer: the error in the three scenarios
@course.explorer(
    alt="Squared error against time on logarithmic axes. With one matrix known it falls with slope minus one. With "
    "neither known it falls with slope minus one half. Dashed predictions lie along the curves.",
    gamma=course.gamma_slider(),
    T=course.horizon_slider(),
    plant=course.plant_choice("Laplacian"),
)
def draw_rates(fig, gamma, T, plant):
    ax, runs = fig.subplots(), 20 if T <= 5000 else 8
    times = np.unique(np.geomspace(10, T, 40).round())
    for known, style in course.SCENARIOS.items():
        study = cec.monte_carlo(plant, cec.CEC(known, gamma), T, runs, SEED, times)
        course.band(ax, times, study.squared_error, "median", **style)
        ax.plot(times, predicted_error(plant, known, times), "--", color=style["color"], linewidth=1.2)
    ax.plot([], [], "--", color="black", linewidth=1.2, label="predicted mean under K⋆")
    ax.set(xscale="log", yscale="log", xlabel="time t", ylabel="squared error")
    ax.set(title="In the long run, knowing one matrix turns 1/√t into 1/t")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return f"{runs} runs of each scenario. With few unknowns the error is skewed, so its median lies below its mean."


# %% tags=["hide-input"] slideshow={"slide_type": "skip"}
# Check: on the Laplacian plant a small γ gives better estimates and worse control
for known in ("B", "A"):
    wary, usual = (cec.monte_carlo(laplacian, cec.CEC(known, g), 1000, 40, SEED, [1000]) for g in (0.1, 1))
    assert wary.squared_error.mean() < usual.squared_error.mean()
    assert wary.excess.mean() > usual.excess.mean()

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Why the data stop at $t-2$
#
# With $B$ unknown, the estimate at time $t$ leaves out the step from $x_{t-1}$ to $x_t$. That step is perfectly good
# data. Dropping it does nothing for the estimate: it is **a device of the proof**.
#
# The proof must show that $G_t$ grows, and with $B$ unknown the regressor holds the input. Split the state into what was
# foreseeable a step ago, and the latest noise. When the learnt gain $K_t$ is played,
#
# $$K_t x_t = K_t (A x_{t-1} + B u_{t-1}) + K_t\, \eta_{t-1}.$$
#
# The proof wants the last term to be fresh noise: of mean zero and covariance $K_t K_t^\top$, given the past. That holds
# if $K_t$ was settled before $\eta_{t-1}$ was drawn. But the step from $x_{t-1}$ to $x_t$ contains $\eta_{t-1}$. Leave it
# out, and $K_t$ is independent of $\eta_{t-1}$. (Whether $K_t$ is *played* is another matter, which lesson 3 takes up.)
#
# With $B$ known the regressor is $x_t$ alone. No gain multiplies the latest noise, and so no step is dropped.
#
# What does the delay cost? We run a scalar CEC with each window, on the same noise, and compare the **excess**: the
# price of the wrong inputs, from lesson 0.


# %% tags=["hide-input"] slideshow={"slide_type": "skip"}
# Set-up: CEC on the scalar plant with either window, for many runs at once. Lesson 6 explains every line.
def scalar_cec(noise, draws, delayed):
    """Return the learnt gains and the excess, with a row for each time from 1 and a column for each run."""
    best, runs = cec.plants.scalar().optimal, noise.shape[1]
    x, u, energy = np.zeros((3, runs))
    sums, switch, gains, costs = np.zeros((5, runs)), np.zeros(runs, bool), [], []
    for t in range(1, len(noise)):
        x_next = 1.2 * x + u + noise[t - 1]
        older, sums = sums, sums + np.array([x * x, x * u, u * u, x_next * x, x_next * u])
        x, energy = x_next, energy + x_next**2
        xx, xu, uu, wx, wu = older if delayed else sums
        with np.errstate(divide="ignore", invalid="ignore"):  # no data yet gives NaN, which fails the tests
            if t - delayed > 2:
                a, b = np.array([wx * uu - wu * xu, wu * xx - wx * xu]) / (xx * uu - xu**2)
            else:  # the pseudo-inverse of a matrix of rank one
                a, b = np.array([wx, wu]) / (xx + uu)
            c = a**2 + b**2 - 1
            p = (c + np.sqrt(c**2 + 4 * b**2)) / (2 * b**2)  # the root of the scalar Riccati equation
            k = -a * b * p / (1 + b**2 * p)
        switch = (energy < t**1.5) | (switch & (energy <= t**2))
        smallest = (sums[0] + sums[2]) / 2 - np.hypot((sums[0] - sums[2]) / 2, sums[1])
        u = np.where(switch & (k**2 <= t) & (smallest >= t**0.25), k, -0.5) * x + t**-0.25 * draws[t]
        gains.append(k)
        costs.append((1 + best.P.item()) * (u - best.K.item() * x) ** 2)
    return np.array(gains), np.cumsum(costs, axis=0)


noise, draws = np.random.default_rng(SEED).standard_normal((2, 201, 5000))
excess_delayed, excess_prompt = (scalar_cec(noise, draws, delayed)[1] for delayed in (True, False))
for i in range(20):  # with the paper's window, this is the library's controller
    run = cec.simulate(cec.plants.scalar(), cec.CEC(), 200, noise=noise[:, [i]], probe=draws[:, [i]])
    assert np.allclose(run.excess[1:], excess_delayed[:, i], rtol=1e-5)

price = excess_delayed - excess_prompt
assert 0 < price[-1].mean() < 0.15 * excess_delayed[-1].mean()
assert abs(np.mean(price[-1] - price[49])) < 0.5  # it hardly moves after step 50

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The delay buys independence, and is cheap
#
# On the left we freeze one run up to $t = 10$ and vary only the latest noise. On the right is the extra excess that the
# delay causes. It is paid in the first steps, when one sample is a large share of the data. Later, a delay of one step
# changes a squared error of $1/\sqrt t$ by only about $t^{-3/2}/2$, and those changes have a finite sum.


# %% tags=["hide-input"]
# Figure: what the delay does, and what it costs
@course.figure(
    alt="Left: with data to t minus 2 the learnt gain is flat in the latest noise; with data to t minus 1 it varies. "
    "Right: the extra excess from the delay rises over the first twenty or so steps and then stays level."
)
def draw_delay(fig):
    left, right = fig.subplots(1, 2)
    latest = np.linspace(-3, 3, 61)
    frozen_noise, frozen_draws = np.random.default_rng(SEED).standard_normal((2, 11, 1)).repeat(61, axis=2)
    frozen_noise[9] = latest
    delayed, prompt = (scalar_cec(frozen_noise, frozen_draws, late)[0][-1] for late in (True, False))
    assert np.ptp(delayed) < 1e-12 < np.ptp(prompt)
    left.plot(latest, delayed, label="data to t − 2 (the paper)")
    left.plot(latest, prompt, "--", label="data to t − 1")
    left.set(xlabel="latest noise η₉", ylabel="learnt gain K₁₀", title="The delayed gain ignores the noise")
    left.legend(loc="best")
    course.band(right, np.arange(1, 201), price.T, color=COLOURS["red"], label="5,000 pairs of runs")
    right.set(xscale="log", xlabel="time t", ylabel="extra excess", title="The price is paid once")
    right.legend(loc="lower right")
    return (
        f"Scalar plant, neither known, t = 200: the delay adds {price[-1].mean():.1f} ± "
        f"{price[-1].std() / np.sqrt(5000):.1f} (one standard error) to a mean excess of {excess_prompt[-1].mean():.0f}."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## What the paper proves
#
# Its appendix on least squares bounds the squared error under CEC, with probability at least $1 - \delta$, once $t$ is
# large enough. Each proof has our two steps: a floor under $\lambda_{\min}(G_t)$, and the self-normalised bound. Below,
# "log" stands for a multiple of $\ln t + \ln(1/\delta)$ that depends on the plant.
#
# | Scenario | Proved first | Proved once $K_t$ is near $K_\star$ | Measured above |
# |---|---|---|---|
# | $B$ known | $\log / t$ | $\log / t$ | $1/t$ |
# | $A$ known | $\log / \sqrt t$ | $\log / t$, if $K_\star K_\star^\top$ is invertible | $1/t$ |
# | neither known | $\log / t^{1/4}$ | $\log / \sqrt t$ | $1/\sqrt t$ |
#
# In each row the first bound is a stepping stone, which lesson 3 explains. The second has the powers that we measured. The paper
# leaves its universal constants unnamed, so its bounds cannot be drawn: the dashed lines were our heuristic.
#
# When you read that appendix, note one slip. Several statements, those for $A$ known among them, print the norm of the
# error where the proof bounds its square.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Takeaways
#
# - All three scenarios are one regression, $\Theta_t = C_t G_t^\dagger$, and two running sums hold all that it needs.
# - A fixed feedback reveals only $A + BK$. No estimator can mend that: know one matrix, or probe.
# - The Gram matrix gives the error its shape. The squared error is about $1/\lambda_{\min}(G_t)$.
# - That is $1/t$ when the noise does the exploring, and $1/\sqrt t$ when the paper's fading probing must do it.
# - Stopping at $t-2$ makes the learnt gain independent of the latest noise. It serves the proof, and costs little.
#
# In the [exercises](../exercises/02_least_squares.ipynb) you write the estimator for your own controller.
#
# We assumed that the gain had settled, but it settles only if the estimate is good. [Lesson 3](03_excitation.ipynb)
# breaks that circle.
