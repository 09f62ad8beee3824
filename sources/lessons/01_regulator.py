# %% [markdown] slideshow={"slide_type": "slide"}
# # 1. The regulator
#
# **If we knew the plant exactly, what would be the best way to control it, and what would that cost?**
#
# The answer is the *linear quadratic regulator*. A learner is judged against it, and CEC computes one at every step.
# Nothing is learnt in this lesson: the matrices are known. By the end you will be able to
#
# - tell whether a feedback keeps a plant stable;
# - compute its long-run cost from a Lyapunov equation, without simulating;
# - derive the Riccati equation by dynamic programming, and solve it by iteration;
# - prove that no controller beats the cost $J_\star = \operatorname{tr} P_\star$.
#
# You need eigenvalues, positive definite matrices, covariances and NumPy, but no control theory.
# Allow about 70 minutes. Run all the cells first, to bring the sliders to life.

# %% slideshow={"slide_type": "skip"}
import numpy as np

import cec_lib as cec
from cec_lib import course

SEED = 0

# %% [markdown] slideshow={"slide_type": "slide"}
# ## A plant that runs away
#
# The thing to be controlled is called the *plant*. Our first is a single number $x_t$, the *state*: think of the lean of a
# pole balanced on your hand. At each step we see $x_t$ and choose an *input* $u_t$. Then
#
# $$x_{t+1} = a x_t + b u_t + \eta_t, \qquad x_0 = 0.$$
#
# The *noise* $\eta_t$ is drawn afresh at each step, with mean 0 and variance 1. We take $a = 1.2$ and $b = 1$, so a lean
# that is left alone grows by a fifth at each step.
#
# No list of inputs fixed in advance can help, because it cannot answer the noise. We need *feedback*: an input that depends
# on the state. The simplest is $u_t = k x_t$, where the number $k$ is called the *gain*.

# %%
a, b = 1.2, 1.0


def path(k, noise):
    """Return x_0, x_1, ... under the feedback u = k x."""
    x = [0.0]
    for eta in noise:
        x.append(a * x[-1] + b * k * x[-1] + eta)
    return np.array(x)


gusts = np.random.default_rng(SEED).standard_normal(60)

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Too little, enough, too much
#
# Here are three gains against the same noise. Note the scales. The third pushes in the right direction, and still fails.


# %% tags=["hide-input"]
# Figure: three gains
@course.figure(
    alt="The state against time for three gains. With k = 0 it runs away. With k = -0.7 it stays near zero. "
    "With k = -2.4 it swings from side to side, ever wider."
)
def draw_gains(fig):
    gains = {
        "No feedback: it runs away": 0.0,
        "Enough: it stays near 0": -0.7,
        "Too much: it overshoots": -2.4,
    }
    for ax, (title, k) in zip(fig.subplots(1, 3), gains.items(), strict=True):
        x = path(k, gusts)
        assert (np.abs(x).max() < 8) == (k == -0.7)
        ax.plot(x, ".-", linewidth=1.2, markersize=5)
        ax.set(xlabel="time t", ylabel="state x", title=f"k = {k:g}\n{title}".replace("-", "−"))


# %% [markdown]
# Substitute the feedback: $x_{t+1} = l\,x_t + \eta_t$, where $l = a + bk$ is called the *closed loop*. The three panels
# have $l = 1.2$, $0.5$ and $-1.2$. Only the middle one shrinks the state.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### What a gain costs
#
# The noise $\eta_t$ is independent of $x_t$, so their variances add. With $v_t = \mathbb{E}[x_t^2]$,
#
# $$v_{t+1} = l^2 v_t + 1, \qquad\text{so}\qquad v_t = 1 + l^2 + l^4 + \dots + l^{2(t-1)}.$$
#
# If $|l| \ge 1$ this grows for ever. If $|l| < 1$ it settles at $1/(1 - l^2)$, and we call the loop *stable*.
#
# Many gains are stable. To choose among them, we charge $q x_t^2 + r u_t^2$ at each step. The weights $q > 0$ and
# $r > 0$ are ours to set: they say how much we mind an error, and how much we mind the effort of correcting it.
# Since $u_t = k x_t$, the expected cost of a step is $(q + r k^2)\,v_t$. In the long run that is
#
# $$J(k) = \frac{q + r k^2}{1 - (a + bk)^2} \quad\text{for a stable loop, and } \infty \text{ otherwise.}$$


# %%
def scalar_cost(k, q=1.0, r=1.0):
    l = a + b * k
    return (q + r * k**2) / (1 - l**2) if abs(l) < 1 else np.inf


x = path(-0.7, np.random.default_rng(SEED).standard_normal(100_000))
measured = np.mean(x**2 + (-0.7 * x) ** 2)
print(f"k = -0.7: the formula gives {scalar_cost(-0.7):.2f}, and one long run gives {measured:.2f}")
assert np.isclose(measured, scalar_cost(-0.7), rtol=0.03)

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# The explorer that follows draws $J(k)$, with $q = 1$. Settle on your answers before you move its sliders.
#
# **1.** The gain $k = -1.2$ makes $l = 0$: it cancels the state in one step. Is it the best gain?
#
# <details><summary>Answer</summary>
#
# No. It makes the state as small as it can be, but $1/(1 - l^2)$ is flat at $l = 0$. Easing off a little saves input at first
# order, and adds to the state only at second order. It becomes best only as $r \to 0$.
#
# </details>
#
# **2.** Make the input very dear. Does the best gain slide to the edge of stability, $k = -0.2$?
#
# <details><summary>Answer</summary>
#
# No, it stops well short. Near the edge the state wanders far, and then even a small gain spends a lot of input.
# One of the exercises finds where it stops.
#
# </details>


# %% slideshow={"slide_type": "slide"} tags=["hide-input"]
# Explorer: one gain and its cost
@course.explorer(
    alt="Left: the state and the input against time. Right: the long-run cost against the gain, a valley with "
    "walls at k = -2.2 and k = -0.2. The chosen gain and the best gain are marked.",
    k=course.slider("gain k", np.arange(-24, 1) / 10, -1.2),
    r=course.slider("input weight r", [0.01, 0.1, 0.3, 1, 3, 10, 100], 1),
)
def draw_valley(fig, k, r):
    left, right = fig.subplots(1, 2)
    x = path(k, gusts)
    left.plot(x, label="state x")
    left.plot(k * x, label="input u", linewidth=1.5)
    l = round(a + b * k, 9)
    verdict = "stable" if abs(l) < 1 else "not stable"
    left.set(xlabel="time t", ylabel="value", title=f"The closed loop is {l:g}: {verdict}".replace("-", "−"))
    reach = max(7, 1.3 * np.abs(x).max() * max(1, abs(k)))
    left.set_ylim(-reach, reach)
    left.legend(loc="upper left", ncols=2)

    gains = np.linspace(-2.199, -0.201, 400)
    best = cec.solve_lqr(a, b, 1, r).K.item()
    least, cost = scalar_cost(best, r=r), scalar_cost(k, r=r) if abs(l) < 1 else np.inf
    right.plot(gains, [scalar_cost(gain, r=r) for gain in gains])
    right.axvspan(-2.5, -2.2, color="0.85")
    right.axvspan(-0.2, 0.1, color="0.85", label="not stable")
    right.axvline(k, color=course.COLOURS["orange"], label="your gain")
    right.plot(best, least, "*", markersize=16, color=course.COLOURS["purple"], label="best gain")
    right.set(xlim=(-2.5, 0.1), ylim=(0.7 * least, 200 * least), yscale="log", xlabel="gain k")
    right.set(ylabel="cost per step J(k)", title="The cost is a valley between two walls")
    right.legend(loc="upper center")
    yours = f"{cost:.4g}" if cost < np.inf else "infinite"
    return f"Your cost is {yours}. The least is {least:.4g}, at k = {best:.2f}."


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Stability
#
# Now let the state be a vector of $d_x$ numbers and the input a vector of $d_u$ numbers:
#
# $$x_{t+1} = A x_t + B u_t + \eta_t, \qquad u_t = K x_t, \qquad\text{so}\qquad x_{t+1} = L x_t + \eta_t \quad\text{with}\quad L = A + BK.$$
#
# The gain $K$ is a $d_u \times d_x$ matrix, and the noise has mean 0 and covariance $I$. Many books, MATLAB and
# python-control write $u = -Kx$. We follow the paper, and keep the sign inside $K$.
#
# Our example is a trolley on a rail, known as the *double integrator*. Its state is its position and its velocity, and the
# input is a force. A unit force, held for one step, adds 1 to the velocity and $\tfrac12$ to the position.
# So $K = [k_1 \;\; k_2]$ acts as a spring and a brake: $k_1$ answers the position, and $k_2$ the velocity.

# %%
trolley = cec.plants.double_integrator()
A, B = trolley.A, trolley.B
print(f"A =\n{A}\nB =\n{B}")

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Eigenvalues decide
#
# Unroll the closed loop. The state is a sum of past noises, each carried forward by a power of $L$:
#
# $$x_t = \eta_{t-1} + L\,\eta_{t-2} + L^2 \eta_{t-3} + \dots + L^{t-1} \eta_0.$$
#
# So we need $L^t \to 0$. If $Lv = \lambda v$ then $L^t v = \lambda^t v$, so every eigenvalue, real or complex, must have
# $|\lambda| < 1$. The largest of these moduli is the *spectral radius*, $\rho(L)$.
#
# That is also enough. Let $\|L\|$ be the *operator norm*, the most by which $L$ stretches a vector. Gelfand's formula, from
# linear algebra, says that $\|L^t\|^{1/t} \to \rho(L)$. So if $\rho(L) < 1$, the powers die out geometrically in the end.
#
# > A matrix is **stable** if its spectral radius is below 1. A gain $K$ is a **stabilizer** if $A + BK$ is stable.
# > The pair $(A, B)$ is **stabilisable** if it has a stabilizer.
#
# Each of our plants comes with one stabilizer, $K_\circ$, which is safe but not especially good.


# %%
def spectral_radius(M):
    return np.abs(np.linalg.eigvals(M)).max()


trials = {"spring alone": [[-0.2, 0.0]], "weak brake": [[-0.2, -0.25]], "stabilizer": trolley.stabilizer}
loops = {name: A + B @ K for name, K in trials.items()}
for name, L in loops.items():
    print(f"{name:>12}: spectral radius {spectral_radius(L):.2f}, norm {np.linalg.norm(L, 2):.2f}")

# %% slideshow={"slide_type": "skip"}
assert [spectral_radius(L) < 1 for L in loops.values()] == [False, True, True]
assert all(np.linalg.norm(L, 2) > 1 for L in loops.values())

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Stable does not mean shrinking
#
# A spring alone fails: the trolley swings through the origin, further each time. A brake cures that. But all three norms
# exceed 1. A trolley that passes the origin at speed gets further away before it comes back.


# %% tags=["hide-input"]
# Figure: eigenvalues and powers
@course.figure(
    alt="Left: the eigenvalues of three closed loops. Those of the spring alone lie outside the unit circle, and the "
    "others inside. Right: the norms of their powers. The two stable loops rise above 1 before they decay."
)
def draw_powers(fig):
    left, right = fig.subplots(1, 2, width_ratios=[1, 1.5])
    angle = np.linspace(0, 2 * np.pi, 200)
    left.fill(np.cos(angle), np.sin(angle), facecolor="white", edgecolor="0.5")
    left.set(facecolor="0.85", xlim=(-1.25, 1.25), ylim=(-1.25, 1.25))
    left.grid(False)
    for (name, L), marker in zip(loops.items(), "Xso", strict=True):
        values = np.linalg.eigvals(L)
        left.plot(values.real, values.imag, marker, markersize=8)
        norms = [np.linalg.norm(np.linalg.matrix_power(L, t), 2) for t in range(31)]
        right.plot(norms, marker=marker, markevery=3, label=name)
    left.set(
        aspect="equal", xlabel="real part", ylabel="imaginary part", title="Stable: inside the unit circle"
    )
    right.axhline(1, color="0.5", linewidth=1)
    right.set(ylim=(0, 4), xlabel="time t", ylabel="‖Lᵗ‖")
    right.set_title("A stable loop may grow before it decays")
    right.legend(loc="center right")


# %% [markdown] slideshow={"slide_type": "slide"}
# ## The Lyapunov equation
#
# Length is the wrong way to measure progress. A better measure of a state is *all that it has yet to cost*.
#
# Turn the noise off, let $x_{t+1} = M x_t$ for a stable $M$, and charge $x_t^\top N x_t$ at each step. Here $N \succ 0$,
# which means that $N$ is symmetric and positive definite. Starting from $x$, the total charge is
#
# $$\sum_{s \ge 0} (M^s x)^\top N (M^s x) = x^\top X x, \qquad\text{where}\qquad X = \sum_{s \ge 0} (M^s)^\top N M^s.$$
#
# The sum converges, since the powers of $M$ die out geometrically. Now split off its first term. What remains is the same
# sum again, between $M^\top$ and $M$. This gives the **Lyapunov equation**
#
# $$X = N + M^\top X M.$$
#
# In words: the cost from here is the cost of this step plus the cost from the next state.
#
# The solution is unique. The difference $D$ of two solutions obeys $D = M^\top D M = (M^s)^\top D M^s$ for every $s$, and that
# tends to 0. Like the paper, we call the solution $\mathcal{L}(M, N)$. For numbers it is $N/(1 - M^2)$, the form of our scalar cost.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Solving it
#
# The equation is linear in $X$, so a library can solve it directly. We can also just repeat it. Each pass adds one more
# term of the sum.


# %%
def lyapunov(M, N, passes=500):
    X = np.zeros_like(N)
    for _ in range(passes):
        X = N + M.T @ X @ M
    return X


M = loops["weak brake"]
to_go = lyapunov(M, np.eye(2))
assert np.allclose(to_go, cec.solve_lyapunov(M, np.eye(2)))
print(to_go.round(2))

# %% [markdown]
# Mind the transposes. SciPy's `solve_discrete_lyapunov(M, N)` solves $X = N + M X M^\top$, which is $\mathcal{L}(M^\top, N)$.
# The two agree when $M$ is symmetric, so a scalar test will not tell you that you have the wrong one.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### A measure that always falls
#
# Multiply the equation by $x$ on both sides: $(Mx)^\top X (Mx) = x^\top X x - x^\top N x$. So the *cost to go*, $x^\top X x$, falls
# at every step, even while the length of $x$ grows. Such a function is called a *Lyapunov function*. Its level sets are ellipses, and the state
# crosses them only inwards. Here is the weak brake after a push, with $N = I$.


# %% tags=["hide-input"]
# Figure: the cost to go along a path
@course.figure(
    alt="Left: a path that spirals in to the origin, crossing nested ellipses inwards. Right: its squared length "
    "rises and falls in waves, while its cost to go falls at every step."
)
def draw_ellipses(fig):
    states = np.array([np.linalg.matrix_power(M, t) @ [0.0, 1.0] for t in range(25)])
    remaining, lengths = np.sum(states @ to_go * states, axis=1), np.sum(states**2, axis=1)
    assert np.all(np.diff(remaining) < 0) and lengths.max() > 2 * lengths[0]
    left, right = fig.subplots(1, 2)
    grid = np.stack(np.meshgrid(np.linspace(-2.6, 2.6, 80), np.linspace(-1.3, 1.3, 80)), axis=-1)
    heights = np.sum(grid @ to_go * grid, axis=-1)
    colour = course.COLOURS["orange"]
    left.contour(
        grid[..., 0], grid[..., 1], heights, levels=remaining[::4][::-1], colors=colour, linewidths=1
    )
    left.plot(*states.T, "o-", markersize=4, linewidth=1.5)
    left.annotate("start", states[0], (4, 8), textcoords="offset points")
    left.set(xlabel="position", ylabel="velocity", title="The weak brake crosses each ellipse inwards")
    left.grid(False)
    right.plot(lengths / lengths[0], "o-", markersize=4, label="squared length ‖x‖²")
    right.plot(remaining / remaining[0], "s-", markersize=4, label="cost to go xᵀXx")
    right.set(
        xlabel="time t", ylabel="relative to the start", title="The length swings; the cost to go falls"
    )
    right.legend(loc="upper right")


# %% [markdown] slideshow={"slide_type": "slide"}
# ### A test for stability
#
# So a stable matrix has a Lyapunov function. The converse holds too, and we shall need it. Write $X \succeq Y$ when $X - Y$ is positive semidefinite, that is, when
# $x^\top X x \ge x^\top Y x$ for every $x$.
#
# > **Lyapunov's test.** If $X = N + M^\top X M$ for some $X \succeq 0$ and $N \succ 0$, then $M$ is stable.
#
# To see why, take an eigenvector, $Mv = \lambda v$, and let $v^*$ be its conjugate transpose. Put the equation between $v^*$ and $v$:
#
# $$v^* X v = v^* N v + |\lambda|^2\, v^* X v, \qquad\text{so}\qquad (1 - |\lambda|^2)\, v^* X v = v^* N v > 0.$$
#
# Since $v^* X v \ge 0$, both factors on the left must be positive. So $|\lambda| < 1$.
#
# The condition $X \succeq 0$ matters. For the numbers $M = 2$ and $N = 1$ the equation has the solution $-1/3$, which cannot be a cost.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The cost of a gain
#
# Turn the noise back on. A step costs $c_t = x_t^\top Q x_t + u_t^\top R u_t$, with weights $Q \succ 0$ and $R \succ 0$. Our plants
# have $Q = I$ and $R = I$. Any controller is judged by its **long-run cost per step**,
#
# $$J = \limsup_{T \to \infty} \frac{1}{T}\, \mathbb{E} \sum_{t=1}^{T} c_t.$$
#
# Under $u_t = K x_t$ a step costs $x_t^\top N x_t$, with $N = Q + K^\top R K$. Its mean is $\operatorname{tr}(N \Sigma_t)$, where
# $\Sigma_t = \mathbb{E}[x_t x_t^\top]$ is the covariance of the state. This uses $x^\top N x = \operatorname{tr}(N x x^\top)$.
#
# As in the scalar case, the new noise is independent of the state, so the covariances add:
#
# $$\Sigma_{t+1} = L \Sigma_t L^\top + I.$$
#
# For a stable $L$ this settles at the *stationary covariance* $\Sigma = \sum_{s \ge 0} L^s (L^s)^\top = \mathcal{L}(L^\top, I)$.
# So the cost of the gain is $J(K) = \operatorname{tr}(N \Sigma)$. For any other $L$ the covariance grows without bound, and $J(K) = \infty$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The same cost, counted by cause
#
# A trace does not change when its factors are rotated. Move $(L^s)^\top$ to the front of each term:
#
# $$J(K) = \sum_{s \ge 0} \operatorname{tr}\big(N L^s (L^s)^\top\big) = \operatorname{tr} \sum_{s \ge 0} (L^s)^\top N L^s.$$
#
# That sum solves a Lyapunov equation. We call it the *cost matrix* of the gain:
#
# $$P(K) = \mathcal{L}(A + BK,\; Q + K^\top R K), \qquad J(K) = \operatorname{tr} P(K).$$
#
# The two formulas keep the same accounts in two ways. In $\operatorname{tr}(N\Sigma)$ each step pays for the state that it finds. In
# $\operatorname{tr} P(K)$ each noise $\eta$ pays on arrival for all the trouble that it will cause. That bill is
# $\eta^\top P(K)\,\eta$, and its mean is $\operatorname{tr} P(K)$.
#
# Covariances run forwards in time, by $L \Sigma L^\top$. Costs run backwards, by $L^\top P L$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Three ways to one number
#
# We compare both formulas with 400 simulated trolleys under the stabilizer. Each row of `x` is one trolley. The library's
# shorthand for $J(K)$ is `trolley.cost(K)`.


# %%
def step_costs(plant, K, T=2_000, runs=400):
    """Return c_1, ..., c_T for each run, under u = K x."""
    rng, x, costs = np.random.default_rng(SEED), np.zeros((runs, plant.d_x)), np.empty((runs, T))
    for t in range(T):
        x = x @ (plant.A + plant.B @ K).T + rng.standard_normal(x.shape)
        u = x @ K.T
        costs[:, t] = np.sum(x @ plant.Q * x, axis=1) + np.sum(u @ plant.R * u, axis=1)
    return costs


K = trolley.stabilizer
L, N = A + B @ K, trolley.Q + K.T @ trolley.R @ K
by_state, by_cause = np.trace(N @ lyapunov(L.T, np.eye(2))), np.trace(lyapunov(L, N))
safe_costs = step_costs(trolley, K)
print(f"tr(NΣ) = {by_state:.2f}    tr P(K) = {by_cause:.2f}    simulated: {safe_costs.mean():.2f}")
assert np.allclose([by_state, by_cause], trolley.cost(K))
assert np.isclose(safe_costs.mean(), by_cause, rtol=0.02)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The cost landscape
#
# The trolley's gain is two numbers, so we can draw $J(K)$ as a map. Predict, then move.
#
# **1.** Keep the brake at $k_2 = -0.7$ and stiffen the spring, making $k_1$ more negative. What happens?
#
# <details><summary>Answer</summary>
#
# The cost falls at first, then rises. The trolley swings for longer and longer, and at $k_1 = -1.4$ it is no longer stable.
# There $\det L = 1 + k_2 - k_1/2$, the product of the two eigenvalues, reaches 1. A stiffer spring needs a stronger brake.
#
# </details>
#
# **2.** Raise the input weight $r$, where $R = r$. Which moves: the best gain, the edge of the stable region, or both?
#
# <details><summary>Answer</summary>
#
# Only the best gain, which moves towards a softer spring and a lighter brake. Stability depends on $A + BK$ alone.
#
# </details>
#
# **3.** Set $r = 1$ and find the best gain. Then move either gain by 0.1. Do you lose about 1%, 10% or 100%?
#
# <details><summary>Answer</summary>
#
# About 1%. From the best gain itself, each such move costs between 0.5% and 3%. The valley has a flat floor, so the cost of a small error in $K$ grows only as its square. This is why a
# learner can do well with a rough model, and [lesson 4](04_riccati_perturbation.ipynb) makes it precise.
#
# </details>

# %% slideshow={"slide_type": "skip"} tags=["hide-input"]
# The cost at every point of the map
springs, brakes = np.meshgrid(np.linspace(-4.2, 0.2, 177), np.linspace(-2.2, 0.2, 121))
map_gains = np.stack([springs, brakes], axis=-1)[..., None, :]
map_loops = A + B @ map_gains
inside = np.abs(np.linalg.eigvals(map_loops)).max(axis=-1) < 1 - 1e-6
# Σ = L Σ Lᵀ + I is four linear equations for the four entries of Σ.
equations = np.eye(4) - np.einsum("nij,nkl->nikjl", map_loops[inside], map_loops[inside]).reshape(-1, 4, 4)
covariances = np.linalg.solve(equations, np.eye(2).reshape(4, 1)).reshape(-1, 2, 2)
state_part, input_part = np.full((2, *inside.shape), 1e9)
state_part[inside] = np.trace(covariances, axis1=1, axis2=2)
input_part[inside] = (map_gains[inside] @ covariances @ map_gains[inside].mT).ravel()

assert np.isclose((state_part + input_part).min(), trolley.optimal_cost, rtol=1e-3)
assert trolley.cost([-0.4, -0.7]) < trolley.cost([-0.2, -0.7]) < trolley.cost([-1.3, -0.7]) < np.inf
assert trolley.cost([-1.4, -0.7]) == np.inf
assert np.all(np.abs(cec.solve_lqr(A, B, R=100).K) < np.abs(trolley.optimal.K))
for nudge in np.array([[0.1, 0], [-0.1, 0], [0, 0.1], [0, -0.1]]):
    assert 1.005 < trolley.cost(trolley.optimal.K + nudge) / trolley.optimal_cost < 1.03


# %% slideshow={"slide_type": "slide"} tags=["hide-input"]
# Explorer: the landscape over K
@course.explorer(
    alt="Left: contours of the cost over the two entries of the gain. They fill a triangle of stable gains and "
    "close round one best gain. Right: the trolley's position after a push, under the chosen gain and the best.",
    k1=course.slider("spring k₁", np.arange(-30, 2) / 10, -0.2),
    k2=course.slider("brake k₂", np.arange(-21, 1) / 10, -0.7),
    r=course.slider("input weight r", [0.01, 0.1, 1, 10, 100], 1),
)
def draw_landscape(fig, k1, k2, r):
    plant = cec.System(A, B, R=r, stabilizer=trolley.stabilizer)
    left, right = fig.subplots(1, 2, width_ratios=[1.4, 1])
    ratios = np.clip((state_part + r * input_part) / plant.optimal_cost, 1, 1e6)
    levels = [1, 1.02, 1.1, 1.5, 2, 5, 20, 1e7]
    shades = ["#fff7d6", "#f3e2a0", "#d6c47e", "#b0a77a", "#878a7c", "#5c6c7d", "#2f4b73"]
    filled = left.contourf(springs, brakes, ratios, levels=levels, colors=shades)
    left.fill(
        [-4.2, 0.2, 0.2, -4.2, -4.2, -4, 0, 0, -4], [-2.2, -2.2, 0.2, 0.2, -2.2, -2, 0, -2, -2], color="0.92"
    )
    left.text(-3.9, -0.25, "not stable", color="0.3")
    fig.colorbar(filled, ticks=levels[:-1], format="%g", label="J(K) / least cost")
    colours = course.COLOURS
    for name, K, marker, size, colour, dashes in [
        ("best gain", plant.optimal.K, "*", 16, colours["purple"], "--"),
        ("your gain", np.array([[k1, k2]]), "o", 9, colours["orange"], "-"),
    ]:
        left.plot(*K[0], marker, markersize=size, color=colour, markeredgecolor="black")
        positions = [np.linalg.matrix_power(A + B @ K, t)[0, 1] for t in range(31)]
        right.plot(
            positions, dashes, color=colour, marker=marker, markersize=size - 2, markevery=[2], label=name
        )
    left.set(
        yticks=[-2, -1, 0],
        xlabel="spring k₁",
        ylabel="brake k₂",
        title="One valley, inside a triangle of stable gains",
    )
    right.set(
        ylim=(-2.5, 2.5),
        yticks=[-2, 0, 2],
        xticks=[0, 15, 30],
        xlabel="time t",
        ylabel="position",
        title="After a push, with no noise",
    )
    right.legend(loc="lower right")
    cost = plant.cost([k1, k2])
    yours = f"{cost:.4g}" if cost < np.inf else "infinite"
    best = ", ".join(f"{entry:.2f}" for entry in plant.optimal.K[0])
    return f"Your cost is {yours}. The least is {plant.optimal_cost:.4g}, at K = [{best}]."


# %% [markdown] slideshow={"slide_type": "slide"}
# ### Why not just search the map?
#
# With two numbers we could. But a gain has $d_u d_x$ entries, and the problem is not convex. Even the set of stabilizers
# need not be convex. With $A = 0$ and $B = I$ the closed loop is $K$ itself, and here are two stable gains whose average is not.

# %%
upper, lower = np.array([[0, 3], [0, 0]]), np.array([[0, 0], [3, 0]])
radii = [spectral_radius(gain) for gain in (upper, lower, (upper + lower) / 2)]
print("spectral radii: {:.1f} and {:.1f}, but {:.1f} for the average".format(*radii))
assert max(radii[:2]) < 1 < radii[2]

# %% [markdown]
# A search also leaves a deeper question open. It finds the best *constant, linear* feedback. Might a controller do better if it is
# nonlinear, or changes with time, or remembers the past?
#
# Dynamic programming settles both matters. It finds the best of *all* controllers, and that turns out to be a constant gain.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Dynamic programming
#
# Give the problem an end, and work back from it. Let $V_n(x)$ be the least expected total cost of $n$ steps, starting in the
# state $x$. The inputs may depend on anything seen so far. With no steps left there is nothing to pay, so $V_0 = 0$.
#
# With $n + 1$ steps left, we pay for one step and land in a new state with $n$ steps left. From there the best that we can do is
# $V_n$, however we got there, because the noise to come is independent of the past. So, for the scalar plant,
#
# $$V_{n+1}(x) = \min_u \Big\{ q x^2 + r u^2 + \mathbb{E}\, V_n(ax + bu + \eta) \Big\}.$$
#
# This is *Bellman's equation*. It turns one search over whole strategies into $n$ searches over a single input.
#
# For most problems it is still hopeless, since each $V_n$ is an arbitrary function. Ours is special: if $V_n$ is a quadratic,
# then so is $V_{n+1}$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### One step back
#
# Suppose that $V_n(x) = p_n x^2 + w_n$, as it is for $n = 0$. The noise has mean 0 and variance 1, so
#
# $$\mathbb{E}\, V_n(ax + bu + \eta) = p_n (ax + bu)^2 + p_n + w_n.$$
#
# The last two terms do not involve $u$. It remains to minimise $q x^2 + r u^2 + p_n (ax + bu)^2$, a parabola in $u$. Its
# derivative, $2ru + 2 b p_n (ax + bu)$, vanishes at
#
# $$u = k_n x, \qquad k_n = -\frac{a b\, p_n}{r + b^2 p_n}.$$
#
# We allowed any input, and the best is linear in $x$. Put it back in. Then $V_{n+1}$ is again a quadratic, with
#
# $$p_{n+1} = q + r k_n^2 + (a + b k_n)^2 p_n, \qquad w_{n+1} = w_n + p_n.$$
#
# The first of these is the **Riccati recursion**. The noise has gone into $w_n$ alone. It raises the cost, but does not
# change the best input.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The recursion in code
#
# We run it for our plant, and check where it ends against `cec.solve_lqr`.


# %%
def riccati_steps(a, b, q, r, steps):
    """Return p_0, p_1, ... and k_0, k_1, ..."""
    p, history = 0.0, []
    for _ in range(steps + 1):
        k = -a * b * p / (r + b**2 * p)
        history.append((p, k))
        p = q + r * k**2 + (a + b * k) ** 2 * p
    return np.array(history).T


p, k = riccati_steps(a, b, q=1, r=1, steps=30)
for n in (1, 2, 3, 5, 30):
    print(f"n = {n:>2}:  p = {p[n]:.4f}   k = {k[n]:.4f}   long-run cost of k = {scalar_cost(k[n]):.4f}")

best = cec.solve_lqr(a, b, 1, 1)
assert np.allclose([p[-1], k[-1], scalar_cost(k[-1])], [best.P.item(), best.K.item(), best.P.item()])

# %% [markdown]
# Both sequences settle within a few steps. Far from the end, the best controller is a constant gain. Notice too that $p_n$
# climbs to the very number to which the long-run cost falls. We shall prove that this is no accident.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Predict, then move
#
# The gain $k_n$ is best when $n$ more steps follow the present one. Say that it *looks $n$ steps ahead*. Suppose that we play
# it for ever. The explorer draws the recursion as a staircase, and the closed loop of each $k_n$.
#
# **1.** Is a gain that looks one step ahead always stable? Try a dear input, $r = 100$.
#
# <details><summary>Answer</summary>
#
# No. One step ahead, the input costs more than it saves, so the controller barely acts. The price of letting the state grow
# lies beyond its horizon. Move $n$ up until it comes into view.
#
# </details>
#
# **2.** Set $b = 0$, so that the input does nothing. What becomes of $p_n$? Does it depend on $a$?
#
# <details><summary>Answer</summary>
#
# The recursion is then $p_{n+1} = q + a^2 p_n$, a Lyapunov sum. It settles if $|a| < 1$. Otherwise the plant is not
# stabilisable, the curve never meets the diagonal, and $p_n$ grows for ever.
#
# </details>

# %% slideshow={"slide_type": "skip"}
closed = np.abs(a + b * riccati_steps(a, b, q=1, r=100, steps=30)[1])
assert closed[1] > 1 > closed[30]
assert np.isclose(riccati_steps(0.8, 0, 1, 1, 60)[0, -1], 1 / (1 - 0.8**2))
assert np.all(np.diff(riccati_steps(1.0, 0, 1, 1, 60)[0]) >= 1)


# %% slideshow={"slide_type": "slide"} tags=["hide-input"]
# Explorer: how far ahead to look
@course.explorer(
    alt="Left: a staircase climbs between the Riccati curve and the diagonal, towards the point where they meet. "
    "Right: the closed loop falls as the gain looks further ahead, and enters the stable region.",
    n=course.slider("n", [1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30], 4),
    r=course.slider("r", [0.1, 1, 10, 100, 1000], 10),
    a=course.slider("a", [0.8, 1.0, 1.2, 1.5, 2.0], 1.2),
    b=course.choice("b", {"1": 1.0, "0.3": 0.3, "0": 0.0}),
)
def draw_staircase(fig, n, r, a, b):
    left, right = fig.subplots(1, 2)
    p, k = riccati_steps(a, b, 1, r, 30)
    limit = cec.solve_lqr(a, b, 1, r).P.item() if b or a < 1 else None
    grid = np.linspace(0, 1.2 * (limit or p[n]), 200)
    orange, purple = course.COLOURS["orange"], course.COLOURS["purple"]
    left.plot(grid, 1 + a**2 * grid * r / (r + b**2 * grid), label="one Riccati step")
    left.plot(grid, grid, ":", color="0.4", label="no change")
    stairs = np.repeat(p[: n + 1], 2)
    left.plot(stairs[:-1], stairs[1:], color=orange, label="the first n steps")
    if limit:
        left.plot(limit, limit, "*", markersize=16, color=purple, label="limit")
    left.set(xlabel="p", ylabel="p one step earlier")
    left.set_title("p climbs to a fixed point" if limit else "No fixed point: p grows for ever")
    left.legend(loc="lower right")
    loop = a + b * k
    right.axhspan(1, 2.1, color="0.85", label="not stable")
    right.plot(np.arange(1, 31), loop[1:], ".-")
    right.plot(n, loop[n], "o", markersize=11, color=orange, label="your n")
    right.set(ylim=(0, 2.1), xlabel="steps looked ahead, n", ylabel="closed loop a + b kₙ")
    right.set_title("Looking further tightens the loop" if b else "With b = 0 no gain changes the loop")
    right.legend(loc="upper right")
    cost = f"{(1 + r * k[n] ** 2) / (1 - loop[n] ** 2):.4g}" if abs(loop[n]) < 1 else "infinite"
    ending = f"The limit of p is {limit:.4g}." if limit else "No gain does better."
    return f"pₙ = {p[n]:.4g}. The long-run cost of kₙ is {cost}. {ending}"


# %% [markdown] slideshow={"slide_type": "slide"}
# ## The Riccati equation
#
# With matrices the argument is the same. Suppose that $V_n(x) = x^\top P x + w$, with $P \succeq 0$. The noise adds
# $\mathbb{E}[\eta^\top P \eta] = \operatorname{tr} P$ whatever we do, so we must minimise
#
# $$x^\top Q x + u^\top R u + (Ax + Bu)^\top P (Ax + Bu) = u^\top H u + 2 u^\top B^\top P A x + x^\top (Q + A^\top P A) x,$$
#
# where $H = R + B^\top P B$. This matrix is the whole price of an input: $R$ now, and $B^\top P B$ later. It is positive definite,
# so it has an inverse. Set $K = -H^{-1} B^\top P A$. The middle term is then $-2 u^\top H K x$, and we can complete the square:
#
# $$\dots = (u - Kx)^\top H (u - Kx) + x^\top F(P)\, x, \qquad F(P) = Q + A^\top P A - K^\top H K.$$
#
# The first term is never negative, and $u = Kx$ makes it zero. So $V_{n+1}(x) = x^\top F(P)\,x + w + \operatorname{tr} P$.
#
# Putting $u = Kx$ into the first line gives a second formula for $F$, which has the shape of a Lyapunov equation:
#
# $$F(P) = Q + K^\top R K + (A + BK)^\top P (A + BK).$$
#
# By induction from $P_0 = 0$, with $P_{n+1} = F(P_n)$,
#
# $$V_n(x) = x^\top P_n x + \operatorname{tr} P_0 + \dots + \operatorname{tr} P_{n-1}.$$

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The recursion converges
#
# Assume that the plant has a stabilizer $K_\circ$. The noise does not affect $P_n$, so turn it off. Then $x^\top P_n x$ is the
# least cost of $n$ steps from $x$.
#
# 1. **It rises.** One more step cannot lower the cost, so $P_n \preceq P_{n+1}$.
# 2. **It is bounded.** We could play $K_\circ$, whose total cost is $x^\top P(K_\circ)\,x$ even if it goes on for ever. So $P_n \preceq P(K_\circ)$.
# 3. **So it converges.** Each $x^\top P_n x$ is a rising, bounded sequence of numbers, and these numbers determine the entries of a symmetric matrix.
#
# Call the limit $P_\star$, and its gain $K_\star$. Since $F$ is continuous, $P_\star = F(P_\star)$. Written out, that is the
# **Riccati equation**:
#
# $$P_\star = Q + A^\top P_\star A - A^\top P_\star B\,(R + B^\top P_\star B)^{-1} B^\top P_\star A,$$
#
# $$K_\star = -(R + B^\top P_\star B)^{-1} B^\top P_\star A.$$
#
# Coding the matrix recursion is left to you, in the exercises. Here we call `cec.solve_lqr(A, B, Q, R)`, whose result
# holds `P` and `K`. Each plant keeps its own in `plant.optimal`.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### No controller does better
#
# > **Theorem.** If $(A, B)$ is stabilisable, $Q \succ 0$ and $R \succ 0$, then $K_\star$ is a stabilizer, and it has the least long-run
# > cost of all controllers. That cost is $J_\star = \operatorname{tr} P_\star$.
#
# **It is stable.** By the second formula for $F$, with $L_\star = A + B K_\star$,
#
# $$P_\star = (Q + K_\star^\top R K_\star) + L_\star^\top P_\star L_\star.$$
#
# The bracket is positive definite and $P_\star \succeq 0$, so $L_\star$ passes Lyapunov's test.
#
# **It costs $\operatorname{tr} P_\star$.** The same equation defines the cost matrix $P(K_\star)$, and it has only one solution. So
# $P(K_\star) = P_\star$, and $J(K_\star) = \operatorname{tr} P_\star$.
#
# **Nothing costs less.** From whatever state it reaches at time 1, any controller pays at least $V_T$ for the next $T$ steps. So
#
# $$\frac{1}{T}\, \mathbb{E} \sum_{t=1}^{T} c_t \;\ge\; \frac{1}{T} \sum_{n=0}^{T-1} \operatorname{tr} P_n \;\longrightarrow\; \operatorname{tr} P_\star,$$
#
# since the averages of a convergent sequence have the same limit. $\blacksquare$

# %% slideshow={"slide_type": "skip"}
for plant in (trolley, cec.plants.laplacian(), cec.plants.boeing747()):
    best = cec.solve_lqr(plant.A, plant.B, plant.Q, plant.R)
    loop, charge = plant.A + plant.B @ best.K, plant.Q + best.K.T @ plant.R @ best.K
    assert spectral_radius(loop) < 1
    assert np.allclose(lyapunov(loop, charge), best.P)
    for nudge in 0.01 * np.random.default_rng(SEED).standard_normal((20, *best.K.shape)):
        assert plant.cost(best.K + nudge) > np.trace(best.P)

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The theorem, measured
#
# On the trolley, the average cost of each gain settles at the trace of its cost matrix. It starts lower, because the state starts at 0.


# %% tags=["hide-input"]
# Figure: average costs
@course.figure(
    alt="The average cost of the first T steps, against T, for the stabilizer and for the optimal gain. "
    "Each rises to a dashed line at the trace of its cost matrix. The optimal gain's line is the lower."
)
def draw_averages(fig):
    ax = fig.subplots()
    times = np.unique(np.geomspace(1, safe_costs.shape[1], 80).round().astype(int))
    gains = {"stabilizer": trolley.stabilizer, "optimal gain": trolley.optimal.K}
    samples = {"stabilizer": safe_costs, "optimal gain": step_costs(trolley, trolley.optimal.K)}
    lines = []
    for (name, K), colour in zip(gains.items(), ("black", "purple"), strict=True):
        averages = samples[name].cumsum(axis=1)[:, times - 1] / times
        course.band(ax, times, averages, label=name, color=course.COLOURS[colour])
        ax.axhline(trolley.cost(K), linestyle="--", linewidth=1.2, color=course.COLOURS[colour])
        ax.text(times[-1], trolley.cost(K) + 0.2, f"tr P(K) for the {name}", ha="right")
        assert np.isclose(averages[:, -1].mean(), trolley.cost(K), rtol=0.02)
        lines.append(
            f"{name.capitalize()}: predicted {trolley.cost(K):.2f}, measured {averages[:, -1].mean():.2f}."
        )
    assert samples["stabilizer"][:, 0].mean() < samples["optimal gain"][:, 0].mean()
    ax.set(xscale="log", xlabel="steps T", ylabel="average cost per step")
    ax.set(
        ylim=(0, 1.17 * trolley.cost(trolley.stabilizer)),
        title="Over 400 runs, each average settles at its trace",
    )
    ax.legend(loc="lower right")
    return " ".join(lines)


# %% [markdown]
# For the first few steps the stabilizer is the cheaper: $K_\star$ spends input now, to save later. In the long run the gap is paid at
# every step, so a learner that never left the stabilizer would fall behind in proportion to $T$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The price of a wrong input
#
# The completed square says more than that $K_\star$ is best. Take it at $P = P_\star$, and from now on let $H = R + B^\top P_\star B$.
# For *any* input $u_t$,
#
# $$c_t + (Ax_t + Bu_t)^\top P_\star (Ax_t + Bu_t) = (u_t - K_\star x_t)^\top H (u_t - K_\star x_t) + x_t^\top P_\star x_t.$$
#
# The vector $Ax_t + Bu_t$ is $x_{t+1}$ without its noise, and the noise adds $\operatorname{tr} P_\star = J_\star$ on average. So
#
# $$\mathbb{E}[c_t] - J_\star = \mathbb{E}\big[(u_t - K_\star x_t)^\top H (u_t - K_\star x_t)\big] + \mathbb{E}[x_t^\top P_\star x_t] - \mathbb{E}[x_{t+1}^\top P_\star x_{t+1}].$$
#
# Summed over $t$, the last two terms cancel except at the ends. What is left is the squared distance of each input from the
# optimal one, weighted by $H$. That sum is the *excess* of [the opening lesson](00_start_here.ipynb), and
# [lesson 7](07_regret.ipynb) builds on it. For a constant stable gain, with $\Delta = K - K_\star$, it gives
# $J(K) - J_\star = \operatorname{tr}(\Delta^\top H \Delta\, \Sigma)$. This is the flat floor of the valley.

# %%
K = trolley.stabilizer
H, error = trolley.R + B.T @ trolley.optimal.P @ B, K - trolley.optimal.K
excess_per_step = np.trace(error.T @ H @ error @ lyapunov((A + B @ K).T, np.eye(2)))
gap = trolley.cost(K) - trolley.optimal_cost
print(f"J(K) - J* = {gap:.3f}, and the excess per step is {excess_per_step:.3f}")
assert np.isclose(excess_per_step, gap)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## In the paper
#
# Jedra and Proutiere state these classical results in their preliminaries and in their appendix on control theory.
#
# | Here | In the paper |
# |---|---|
# | the long-run cost $J_\star$ | the *ergodic cost* $\mathcal{J}^\star_{(A,B)}$ |
# | the Riccati equation | the *DARE*, or discrete algebraic Riccati equation |
# | $P_\star$ and $K_\star$, as functions of the plant | $P(A, B)$ and $K(A, B)$ |
# | the cost matrix $P(K)$ | $P_\star(K)$, or $P(A, B, K)$ |
#
# The paper rescales the problem so that $R = I$ and $Q$ is no smaller than $I$. It also assumes that the learner is given a stabilizer $K_\circ$.
# Beware of a slip: the appendix prints $R + B^\top B$ in the Riccati equation, for $R + B^\top P B$.
#
# It cites, and does not prove, that $P_\star$ is the only positive definite solution. You can now prove that.
#
# <details><summary>Proof</summary>
#
# Let $P \succ 0$ solve $P = F(P)$, with the gain $K$. By Lyapunov's test $K$ is stable, so $P = P(K)$. Since $F$ is a minimum
# over gains, trying $K_\star$ gives $P \preceq Q + K_\star^\top R K_\star + L_\star^\top P L_\star$. Substitute this into itself again and again,
# to get $P \preceq P(K_\star) = P_\star$. Swap the two solutions, and $P_\star \preceq P$ too.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ### How stable is stable?
#
# The spectral radius says what happens in the end. The paper's proofs need a bound at *every* time, and get it from the Lyapunov equation.
# The radius alone gives none: $\begin{bmatrix} 0 & c \\ 0 & 0 \end{bmatrix}$ has radius 0, and stretches a vector by $c$, however large that is.
#
# > **Lemma (stability, quantified).** Let $M$ be stable and $X = \mathcal{L}(M, I)$. Then, for every $t \ge 0$,
# > $$\|M^t\|^2 \le \|X\| \left(1 - \frac{1}{\|X\|}\right)^{t}.$$
#
# **Proof.** The sum for $X$ starts with $I$, so the cost to go lies between two multiples of the squared length:
#
# $$\|x\|^2 \le x^\top X x \le \|X\|\,\|x\|^2.$$
#
# One step lowers the cost to go by $\|x\|^2$. By the right-hand inequality, that is at least a fraction $1/\|X\|$ of it. So after $t$ steps
#
# $$\|M^t x\|^2 \le (M^t x)^\top X (M^t x) \le \left(1 - \frac{1}{\|X\|}\right)^{t} x^\top X x \le \left(1 - \frac{1}{\|X\|}\right)^{t} \|X\|\,\|x\|^2. \qquad\blacksquare$$

# %% [markdown] slideshow={"slide_type": "slide"}
# ### The bound beside the truth
#
# One number, $\|X\|$, bounds both the height of the first rise and the rate of decay. On these two loops the rate is about three times too
# slow. The bound is still worth having: [lesson 5](05_hysteresis.ipynb) extends it to a loop that changes at every step.


# %% tags=["hide-input"]
# Figure: the lemma's bound
@course.figure(
    alt="For two stable loops, the norm of each power of the matrix, under the lemma's bound. "
    "The bound holds throughout, but falls much more slowly than the truth."
)
def draw_bound(fig):
    times, lines = np.arange(301), []
    for ax, name in zip(fig.subplots(1, 2, sharey=True), ("weak brake", "stabilizer"), strict=True):
        size = np.linalg.norm(cec.solve_lyapunov(loops[name], np.eye(2)), 2)
        bound = np.sqrt(size * (1 - 1 / size) ** times)
        truth = np.array([np.linalg.norm(np.linalg.matrix_power(loops[name], t), 2) for t in times])
        steps = [np.flatnonzero(curve > 0.1)[-1] + 1 for curve in (truth, bound)]
        assert np.all(truth <= bound) and 3 * steps[0] < steps[1] < 4 * steps[0]
        ax.plot(truth[:61], label="‖Mᵗ‖")
        ax.plot(bound[:61], "--", label="the lemma's bound")
        ax.set(yscale="log", ylim=(1e-3, 30), xlabel="time t", ylabel="norm", title=f"The {name}")
        ax.legend(loc="lower left" if name == "weak brake" else "upper right")
        lines.append(f"{steps[0]} against {steps[1]} for the {name}")
    fig.suptitle("The bound holds, but decays more slowly than the truth")
    return f"Steps until the norm stays below 0.1, truth against bound: {'; '.join(lines)}."


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Takeaways
#
# - A gain $K$ is safe when $\rho(A + BK) < 1$. Too much feedback fails as surely as too little, and a stable loop may grow before it decays.
# - The Lyapunov equation prices a gain: $J(K) = \operatorname{tr} P(K)$, with $P(K) = \mathcal{L}(A + BK,\, Q + K^\top R K)$.
# - Dynamic programming gives the Riccati recursion. Its limit $P_\star$ gives the gain $K_\star$, which no controller beats, and the cost $J_\star = \operatorname{tr} P_\star$.
# - Any other input costs its squared distance from $K_\star x$, weighted by $H$. So small errors in the gain are cheap, while an unstable gain is ruinous.
#
# All this needed $A$ and $B$. The plan for the rest of the course is to estimate them, and to solve the Riccati equation as if the
# estimates were true. That is called *certainty equivalence*.
#
# Now write your own Riccati solver in [the exercises](../exercises/01_regulator.ipynb). Then go on to
# [lesson 2, least squares](02_least_squares.ipynb), which makes the estimates.
