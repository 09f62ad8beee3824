# %% [markdown] slideshow={"slide_type": "slide"}
# # 10. Your own plant
#
# So far every plant was linear, came as two matrices, and had noise of size 1. A real one has none of these virtues.
# Today we balance a pendulum whose mass we do not know, in a loop that we write ourselves.
#
# After this lesson you will be able to
#
# - go from a differential equation to the matrices, costs and stabilizer that CEC needs;
# - run CEC through `act(x)` on a plant that the library never sees;
# - choose units in which it learns, and tell beforehand when it will not;
# - say what learning gains over the stabilizer, and where the linear theory stops.
#
# You need [lesson 1](01_regulator.ipynb), [lesson 6](06_algorithm.ipynb) and Newton's second law. Allow 75 minutes.

# %% slideshow={"slide_type": "skip"}
import io
import warnings
from dataclasses import replace

import numpy as np
from IPython import display
from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont
from scipy import integrate, signal

import cec_lib as cec
from cec_lib import course

SEED = 0
COLOURS, SCENARIOS = course.COLOURS, course.SCENARIOS
STABILIZER = "#999999"  # its colour in every figure

# %% [markdown] slideshow={"slide_type": "slide"}
# ## The pendulum
#
# A bob of mass $m$ sits on top of a light rod of length $l$. A motor at the pivot applies a torque $u$. Let $\theta$ be the angle from upright, and $\omega = \dot\theta$ its rate. In this lesson $g$ is gravity.
#
# The bob moves on a circle, so its acceleration along the circle is $l \dot\omega$. Two forces act in that direction. Its weight $mg$ has the component $mg \sin\theta$, away from upright. The torque, through a lever of length $l$, gives $u / l$. Newton's law says $m l \dot\omega = m g \sin\theta + u / l$, so
#
# $$\dot\theta = \omega, \qquad \dot\omega = \frac{g}{l} \sin\theta + \frac{u}{m l^2}.$$
#
# The state is $x = (\theta, \omega)$. The controller reads it every $\Delta = 0.05$ s, and holds its torque until the next reading. We follow the equation through that interval by one step of the Runge–Kutta method.

# %%
g, l, dt = 9.81, 0.5, 0.05


def step(x, u, mass):
    """The state dt seconds later, under a constant torque u."""

    def rate(x):
        return np.array([x[1], g / l * np.sin(x[0]) + u / (mass * l**2)])

    k1 = rate(x)
    k2 = rate(x + dt / 2 * k1)
    k3 = rate(x + dt / 2 * k2)
    return x + dt / 6 * (k1 + 2 * k2 + 2 * k3 + rate(x + dt * k3))


# %% slideshow={"slide_type": "skip"}
exact = integrate.solve_ivp(lambda _, x: [x[1], g / l * np.sin(x[0]) - 4], (0, dt), [1.0, -2.0], rtol=1e-10)
assert np.allclose(step(np.array([1.0, -2.0]), -3, mass=3), exact.y[:, -1], atol=1e-4)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## From the equation to A and B
#
# Near upright $\sin\theta \approx \theta$. With $\lambda = \sqrt{g / l}$ and a constant torque, the equation becomes $\ddot\theta = \lambda^2 \theta + u / (m l^2)$. Shift the angle to $\phi = \theta + u / (m g l)$, and it is just $\ddot\phi = \lambda^2 \phi$. So $\phi(\Delta) = \phi(0) \cosh \lambda\Delta + \omega(0) \sinh(\lambda\Delta) / \lambda$. Differentiate for $\omega$, and shift back:
#
# $$A = \begin{bmatrix} \cosh \lambda\Delta & \sinh(\lambda\Delta) / \lambda \\ \lambda \sinh \lambda\Delta & \cosh \lambda\Delta \end{bmatrix}, \qquad B = \frac{1}{m g l} \begin{bmatrix} \cosh \lambda\Delta - 1 \\ \lambda \sinh \lambda\Delta \end{bmatrix}.$$
#
# This is called *zero-order hold*. The eigenvalues of $A$ are $e^{\pm\lambda\Delta}$, so the plant is unstable.
#
# The mass is absent from $A$, since all bodies fall alike. If we trust $l$, an unknown mass is the scenario **$A$ known**. If we trust nothing, it is Scenario I. We will try both.


# %%
def matrices(mass):
    """A and B of the pendulum near upright."""
    speed = np.sqrt(g / l)
    c, s = np.cosh(speed * dt), np.sinh(speed * dt)
    return np.array([[c, s / speed], [speed * s, c]]), np.array([[c - 1], [speed * s]]) / (mass * g * l)


tiny = np.array([1e-4, -2e-4])
assert np.allclose(step(tiny, 1e-3, mass=3), np.hstack(matrices(3)) @ [*tiny, 1e-3], rtol=1e-3, atol=0)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Costs, noise and a stabilizer
#
# **Costs.** Divide each quantity by a size that you would just tolerate, and add the squares. We take 2°, 20°/s and 1 N·m.
#
# **Noise.** Draughts and vibration nudge the pendulum. We model that as an independent Gaussian kick at each step, of 0.2° in the angle and 2°/s in the rate. Its covariance is $W$.
#
# **Stabilizer.** We guess that the bob weighs 1 kg, and take the optimal gain for that guess. In truth it weighs 3 kg.

# %%
Q, R = np.diag(1 / np.radians([2, 20]) ** 2), 1.0
W = np.diag(np.radians([0.2, 2]) ** 2)
GUESS, MASS = 1.0, 3.0
stabilizer = cec.stabilizer_from_model(*matrices(GUESS), Q, R)


def twin(mass):
    """The linear twin of the pendulum. We analyse it; the controller never sees it."""
    model = signal.StateSpace([[0, 1], [g / l, 0]], [[0], [1 / (mass * l**2)]], np.eye(2), np.zeros((2, 1)))
    return cec.System.from_statespace(model, dt, Q=Q, R=R, stabilizer=stabilizer, noise_cov=W)


truth = twin(MASS)
assert np.allclose(np.hstack([truth.A, truth.B]), np.hstack(matrices(MASS)))
print("stabilizer:", stabilizer.round(1), " optimal gain:", truth.optimal.K.round(1))

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Is there anything to gain?
#
# A gain from a rough model is sure to stabilise only that model. So try it on every mass that you think possible. A heavy bob tips over once gravity's torque per radian, $mgl$, exceeds the gain on the angle. A light one is over-corrected at each step.
#
# Between those limits, the gap between the two curves is all that learning can win.


# %% tags=["hide-input"]
# Figure: the stabilizer against the optimal gain
@course.figure(
    alt="The stabilizer's cost touches the optimal cost at the guessed mass of 1 kg, and rises to infinity "
    "towards a third of a kilogram and towards 4.6 kg."
)
def draw_masses(fig):
    masses = np.geomspace(0.25, 6, 70)
    plants = [cec.System(*matrices(m), Q, R, cec.solve_lqr(*matrices(m), Q, R).K, W) for m in masses]
    costs = np.array([plant.cost(stabilizer) for plant in plants])
    ax = fig.subplots()
    ax.loglog(masses, costs, color=STABILIZER, label="stabilizer")
    ax.loglog(
        masses, [plant.optimal_cost for plant in plants], color="black", label="optimal gain for that mass"
    )
    course.shade(ax, np.isinf(costs), masses, color="0.5", label="the stabilizer fails")
    ax.plot(
        [MASS, MASS],
        [truth.optimal_cost, truth.cost(stabilizer)],
        "o:",
        color=COLOURS["purple"],
        label="our bob",
    )
    ax.set(xlabel="mass (kg)", ylabel="cost per step", xlim=(0.25, 6), ylim=(0.04, 2))
    ax.set_title("A wrong guess keeps the pendulum up, at a price")
    ax.legend(loc="upper center")
    heaviest = -stabilizer[0, 0] / (g * l)
    assert np.array_equal(np.isfinite(costs[masses > 1]), masses[masses > 1] < heaviest)
    return (
        f"At {MASS:.0f} kg a step costs {truth.cost(stabilizer):.2f} under the stabilizer, and {truth.optimal_cost:.2f} at best. "
        f"The stabilizer holds up to {heaviest:.1f} kg."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Your own loop
#
# `simulate` knows only linear plants. But a controller needs no simulator: give it a state, and it gives you an input. On a real rig, a sensor and a motor would take the place of `step`.


# %%
def balance(act, T, mass=MASS, roughness=1.0, limit=np.inf, seed=SEED):
    """Run T steps, or until the pendulum falls. Return its states and torques."""
    kicks = roughness * np.random.default_rng(seed).normal(size=(T + 1, 2)) @ np.sqrt(W)
    x, states, torques = np.zeros(2), [], []
    for kick in kicks:
        u = np.clip(act(x).item(), -limit, limit)
        states.append(x)
        torques.append(u)
        if abs(x[0]) > np.pi / 2:
            break
        x = step(x, u, mass) + kick
    return np.array(states), np.array(torques)


def cost(states, torques):
    """The cost of each step."""
    return ((states @ Q) * states).sum(axis=1) + R * torques**2


T = 1200  # one minute
fixed = balance(lambda x: stabilizer @ x, T)
oracle = balance(lambda x: truth.optimal.K @ x, T)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Briefing the learner
#
# A `Briefing` holds all that CEC may know. We write one by hand, with no mass in it.
#
# We also leave ourselves a choice of units. The learner is shown $s\,x$, so $s = 1$ is radians and $s = 57.3$ is degrees. To describe the same problem, the stabilizer must become $K_\circ / s$, the cost $Q / s^2$ and the covariance $s^2 W$. The matrix $A$ does not change.


# %%
class Learner:
    """CEC, shown the state in units of 1/s radian."""

    def __init__(self, policy, s, noise_cov=W):
        A = matrices(GUESS)[0] if policy.known == "A" else None
        briefing = cec.Briefing(stabilizer / s, Q / s**2, R, s**2 * noise_cov, A=A, seed=SEED)
        self.controller, self.s, self.adaptive = policy.start(briefing), s, []

    def __call__(self, x):
        u = self.controller.act(self.s * x)
        self.adaptive.append(self.controller.report()["adaptive"])
        return u


policy = cec.CEC(updates=1.1)  # update each time t has grown by a tenth, to save time
attempts = {
    "radians, W left at I": Learner(policy, 1, noise_cov=np.eye(2)),
    "radians": Learner(policy, 1),
    "degrees": Learner(policy, np.degrees(1)),
}
failures = {name: balance(learner, T) for name, learner in attempts.items()}

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Three ways to fail
#
# Every run here meets the same kicks. We plot what each has paid beyond the optimal gain, with $A$ and $B$ both to be learnt.
#
# If CEC is not told $W$, it probes as if the noise were a whole radian. Told $W$ in radians, it never leaves the stabilizer. In degrees it does leave, and pays more than if it had stayed. The last two are the *same problem*.


# %% tags=["hide-input"]
# Figure: three first attempts
def draw_extra(ax, path, **style):
    extra = np.cumsum(cost(*path) - cost(*oracle)[: len(path[1])])
    ax.plot(dt * np.arange(len(extra)), extra, **style)
    ax.set(xlabel="time (s)", ylabel="cost beyond the optimal gain's")


@course.figure(
    alt="The extra cost of three attempts. One lies on the stabilizer's line, and the other two lie above it."
)
def draw_failures(fig):
    ax = fig.subplots()
    draw_extra(ax, fixed, color=STABILIZER, linewidth=6, label="stabilizer alone")
    for (name, path), colour in zip(failures.items(), ["purple", "black", "sky"], strict=True):
        draw_extra(ax, path, color=COLOURS[colour], label=f"CEC in {name}")
    ax.set_title("In the obvious units, a minute of learning gains nothing")
    ax.legend(loc="upper left")
    shares = [f"{np.mean(learner.adaptive):.0%} in {name}" for name, learner in attempts.items()]
    return f"Steps with the learnt gain: {'; '.join(shares)}."


# %% slideshow={"slide_type": "skip"}
assert not any(attempts["radians"].adaptive) and any(attempts["degrees"].adaptive)
assert all(cost(*path).sum() > 0.95 * cost(*fixed).sum() for path in failures.values())

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Ask before you run
#
# `cec.diagnose` would have warned us. It needs a model, so we give it our guess. Its figures are rough estimates of ours, and not theorems.

# %%
report = cec.diagnose(twin(GUESS), gamma=1.0, T=T)
report

# %% slideshow={"slide_type": "skip"}
assert list(report.warnings) == [None] and report.waits[None]["excitation"] > 10 * T

# %% [markdown]
# The excitation test is the obstacle. But why should a test care whether we use radians?

# %% [markdown] slideshow={"slide_type": "slide"}
# ## What scaling the state does
#
# Algorithm 1 compares $\|x\|^2$, $\|K\|^2$ and $\lambda_{\min}$ with bare powers of $t$, so it needs quantities with no units. The library therefore runs it on
#
# $$z = W^{-1/2} x, \qquad v = u / w, \qquad \text{where } w^2 = \operatorname{tr} W / d_x.$$
#
# Now replace $x$ by $s\,x$. Then $W$ becomes $s^2 W$, and $z$ does not change at all. But $w$ becomes $s\,w$. **Scaling the state changes only the unit of the input.** The library has to borrow that unit from the state's noise, because nothing tells it how large a torque is large.
#
# In these coordinates the stabilizer is $\bar K = K_\circ W^{1/2} / (s\,w)$. Two costs pull in opposite directions.
#
# - **Small $s$: a long wait.** The probing adds $2\sqrt{d_x t}$ to the energy of $v - \bar K z$. As a direction in $(z, v)$, that is $(-\bar K, 1)$, of squared length $1 + \|\bar K\|^2$. So $\lambda_{\min} \approx 2\sqrt{d_x t} / (1 + \|\bar K\|^2)$, which passes $t^{1/4}$ at
#   $$t \approx \bigg(\frac{1 + \|\bar K\|^2}{2\sqrt{d_x}}\bigg)^4, \quad \text{about } s^{-8} \text{ times a constant.}$$
# - **Large $s$: violent probing.** Its variance is $s^2 w^2 \sqrt{d_x / t}$ in the motor's units, so its cost grows as $s^2$.
#
# This suggests a rule of thumb: **choose $s$ so that $\|\bar K\| = 1$.** One unit of input is then the stabilizer's answer to one kick.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Testing the rule
#
# The rule uses only what the learner knows. To test it we need many runs, so we use the linear twin and the compiled engine.

# %%
w = np.sqrt(np.trace(W) / 2)
balanced = np.linalg.norm(stabilizer @ np.sqrt(W), 2) / w  # W is diagonal, so np.sqrt is its square root


def in_units(plant, s):
    """The same plant, with the state s x."""
    return replace(
        plant,
        B=s * plant.B,
        Q=plant.Q / s**2,
        stabilizer=plant.stabilizer / s,
        noise_cov=s**2 * plant.noise_cov,
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## A valley
#
# With neither matrix known, the left side is flat because CEC never leaves the stabilizer. With $A$ known, the right side is a wall: the probing $\zeta_t$ inflates the energy, which keeps the switch closed, which keeps the probing on.
#
# The floor is wide, so the rule need only be right to a factor of two. It is our rule, and no theorem. The tuned CEC of [lesson 9](09_the_field.ipynb) sizes its probing from its own estimate, and cares far less about units.


# %% tags=["hide-input"]
# Figure: the excess against the scale
def study_in_units(s, policy, T, runs):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cec.DivergenceWarning)  # such a run counts as infinite
        return cec.monte_carlo(in_units(truth, s), policy, T, runs, SEED)


gap = truth.cost(stabilizer) - truth.optimal_cost


@course.figure(
    alt="The excess against the scale s is a valley in both scenarios. Radians lie on its left side, degrees on "
    "its right, and the rule of thumb near the bottom. The tuned CEC's curves are much flatter."
)
def draw_scales(fig):
    ax, scales = fig.subplots(), balanced * 1.6 ** np.arange(-5, 6)
    for known in (None, "A"):
        excess = np.transpose(
            [study_in_units(s, cec.CEC(known, updates=1.1), T, 30).excess[:, -1] for s in scales]
        )
        course.band(ax, scales, excess, "median", **SCENARIOS[known])
        typical = np.median(excess, axis=0)
        assert typical[5] < min(2.5 * typical.min(), gap * T / 5, typical[0] / 3, typical[-1] / 5)
        tuned = [np.median(study_in_units(s, cec.CEC.tuned(known), T, 11).excess[:, -1]) for s in scales[::2]]
        ax.plot(scales[::2], tuned, "--", color=SCENARIOS[known]["color"], label="tuned (median of 11 runs)")
        assert max(tuned[1:]) < gap * T / 2
    ax.axhline(gap * T, color=STABILIZER, label="stabilizer alone")
    for s, name in [(1, "radians"), (balanced, f"the rule, s = {balanced:.1f}"), (np.degrees(1), "degrees")]:
        ax.axvline(s, color="black", linestyle=":", linewidth=1)
        ax.text(s, 0.98, f"{name} ", transform=ax.get_xaxis_transform(), ha="right", va="top")
    ax.set(xscale="log", yscale="log", xlabel="scale s", ylabel="excess after a minute, 30 runs")
    ax.set_title("The units matter more than tenfold, and the rule finds the valley")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Predict, then move
#
# **1.** In radians ($s = 1$), with neither matrix known, can a larger γ make CEC leave the stabilizer?
#
# <details><summary>Answer</summary>
#
# No. γ moves the switch and the cap, but the excitation threshold is $t^{1/4}$ whatever γ is. Doubling $s$ does it, since the wait falls by over a hundred times.
#
# </details>
#
# **2.** Stay in radians, with $A$ known. Does γ help now?
#
# <details><summary>Answer</summary>
#
# Yes. Here the obstacle is the cap. A small unit of input makes the optimal gain a large number, and $t^\gamma$ reaches it sooner when γ is larger.
#
# </details>
#
# **3.** In degrees ($s = 57.3$), with neither matrix known, is CEC worse than the stabilizer for ever?
#
# <details><summary>Answer</summary>
#
# No. Raise $T$. The probing's cost grows as $\sqrt T$, and the stabilizer's as $T$. Units change the constants and never the rate. But the constants decide what happens in your first minute.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Units, γ and the horizon
#
# The read-out also tests `diagnose`. Its commit time is too long when the switch opens in the first steps and never closes.


# %% tags=["hide-input"]
# Explorer: the scale of the state
@course.explorer(
    alt="Left: the excess of CEC on the linear twin, against the stabilizer's. "
    "Right: the share of runs that play the learnt gain at each time.",
    s=course.slider("s", [0.5, 1, 2, 3, 6, 12, 25, 57.3], 3),
    gamma=course.gamma_slider(),
    T=course.horizon_slider((200, 600, 1_200, 5_000, 20_000, 50_000), 1_200),
    known=course.choice("Scenario", {SCENARIOS[known]["label"]: known for known in (None, "A")}),
)
def draw_units(fig, s, gamma, T, known):
    runs = min(40, 500_000 // T)
    study = study_in_units(s, cec.CEC(known, gamma, updates=1.1), T, runs)
    left, right = fig.subplots(1, 2)
    left.plot(study.times, gap * study.times, color=STABILIZER, linewidth=5, label="stabilizer's steady rate")
    course.band(left, study.times, study.excess, "median", **SCENARIOS[known])
    left.set(
        xscale="log", yscale="log", xlabel="step t", ylabel="excess", title=f"The linear twin, {runs} runs"
    )
    left.legend(loc="lower right")
    right.plot(study.times, study.adaptive.mean(axis=0), color=SCENARIOS[known]["color"])
    right.set(
        xscale="log",
        ylim=(-0.05, 1.05),
        xlabel="step t",
        ylabel="share of runs",
        title="Who plays the learnt gain?",
    )
    waits = cec.diagnose(in_units(truth, s), gamma).waits[known]
    test = max(waits, key=waits.get)
    median = np.median(study.commit_time)
    measured = f"{median:,.0f}" if median <= T else "past T"
    return f"Median commit time: {measured}. diagnose expects {waits[test]:,.0f}, set by the {test}.".replace(
        "excitation", "excitation test"
    )


# %% slideshow={"slide_type": "skip"}
def commit_time(s, known, gamma):
    return np.median(study_in_units(s, cec.CEC(known, gamma, updates=1.1), T, 20).commit_time)


assert commit_time(1, None, 4) > T > commit_time(2, None, 1)
assert commit_time(1, "A", 2) < commit_time(1, "A", 1) / 3
assert np.median(study_in_units(57.3, policy, 20_000, 9).excess[:, -1]) < gap * 20_000
waits = [cec.diagnose(in_units(truth, s)).waits[None]["excitation"] for s in (1, 2)]
assert waits[0] > 100 * waits[1]

# %% [markdown] slideshow={"slide_type": "slide"}
# ## What learning gains
#
# Back to the nonlinear pendulum, with the scale from the rule. As $B$ is proportional to $1 / m$, the estimate $B_t$ also weighs the bob.


# %%
def weigh(learner):
    """The mass that the latest estimate of B implies."""
    B_hat = learner.controller.report()["B_hat"] / learner.s
    return matrices(1.0)[1][1, 0] / B_hat[1, 0]


learners = {known: Learner(cec.CEC(known, updates=1.1), balanced) for known in (None, "A")}
learnt = {known: balance(learner, T) for known, learner in learners.items()}
for known, learner in learners.items():
    print(f"{SCENARIOS[known]['label']}: the bob seems to weigh {weigh(learner):.1f} kg")
    assert abs(weigh(learner) / MASS - 1) < (0.1 if known else 0.6)


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Nearly as good as knowing the mass
#
# With $A$ known there are two numbers to learn and soon no probing. With neither known there are six, and the probing goes on. That learner's idea of the mass is still rough, yet its gain is good: the cost is flat near the optimum ([lesson 4](04_riccati_perturbation.ipynb)).


# %% tags=["hide-input"]
# Figure: the learners against the stabilizer
@course.figure(
    alt="Left: the stabilizer's extra cost keeps rising, while both learners' flatten within seconds. "
    "Right: the angle swings less under the learnt gain."
)
def draw_gain(fig):
    left, right = fig.subplots(1, 2)
    draw_extra(left, fixed, color=STABILIZER, label="stabilizer alone")
    for known, path in learnt.items():
        draw_extra(left, path, **SCENARIOS[known])
    left.set_title("The learners' bills soon flatten")
    left.legend(loc="upper left")
    for path, colour in [(fixed, STABILIZER), (learnt["A"], SCENARIOS["A"]["color"])]:
        right.plot(dt * np.arange(T - 200, T + 1), np.degrees(path[0][-201:, 0]), color=colour)
    right.set(xlabel="time (s)", ylabel="angle (degrees)", title="And the pendulum sways less")
    base, neither, with_A, best = (
        cost(*path)[T // 2 :].mean() for path in (fixed, learnt[None], learnt["A"], oracle)
    )
    assert max(neither, with_A) - best < (base - best) / 3
    assert learnt["A"][0][T // 2 :, 0].std() < fixed[0][T // 2 :, 0].std()
    return (
        f"Cost per step in the second half: stabilizer {base:.2f}, neither known {neither:.2f}, "
        f"A known {with_A:.2f}, optimal gain {best:.2f}."
    )


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Watch it
#
# These are the last ten seconds of those runs, at their real speed and under the same kicks. The angles are drawn **ten times too large**. The bar under each pivot is the torque.
#
# The stabilizer was made for a lighter bob. It pushes too gently, so the pendulum drifts further out and comes back more slowly.


# %% tags=["hide-input", "nbval-ignore-output"]
# Animation: three controllers under the same kicks
def film_frame(t, cast, font):
    picture = Image.new("RGB", (780, 280), "white")
    pen = ImageDraw.Draw(picture)
    for place, (name, (states, torques), colour) in enumerate(cast):
        centre, angle = 130 + 260 * place, 10 * states[t, 0]
        x, y = centre + 160 * np.sin(angle), 215 - 160 * np.cos(angle)
        pen.line([centre, 40, centre, 215], fill="lightgrey")
        pen.line([centre, 215, x, y], fill="black", width=4)
        pen.ellipse([x - 14, y - 14, x + 14, y + 14], fill=colour)
        pen.polygon([centre, 211, centre - 12, 231, centre + 12, 231], fill="black")
        pen.line([centre, 241, centre + 40 * torques[t], 241], fill=colour, width=8)
        pen.text((centre, 18), name, fill="black", font=font, anchor="mm")
        pen.text(
            (centre, 265),
            f"cost {cost(states[T - 200 : t + 1], torques[T - 200 : t + 1]).sum():.0f}",
            fill="black",
            font=font,
            anchor="mm",
        )
    return picture


cast = [
    ("stabilizer", fixed, STABILIZER),
    ("CEC, A and B unknown", learnt[None], SCENARIOS[None]["color"]),
    ("CEC, A known", learnt["A"], SCENARIOS["A"]["color"]),
]
font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), 17)
palette = film_frame(T, cast, font).quantize(8, Image.Quantize.FASTOCTREE)
frames = [
    film_frame(t, cast, font).quantize(palette=palette, dither=Image.Dither.NONE)
    for t in range(T - 200, T + 1, 2)
]
film = io.BytesIO()
frames[0].save(film, "gif", save_all=True, append_images=frames[1:], duration=2000 * dt, loop=0)
del frames
assert film.tell() < 300_000
display.Image(
    film.getvalue(),
    alt="Three pendulums sway. The one under the stabilizer leans furthest, and runs up the largest cost.",
)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Where the linear theory stops
#
# The paper's theorems say nothing of this plant, because it is not linear. Why did CEC work, and when will it not?
#
# **The sine is harmless.** As $\sin\theta = \theta - \theta^3 / 6 + \dots$, the model's relative error is about $\theta^2 / 6$. A good controller keeps the angle small, and so makes its own model true. The error is also on the safe side, since the real pull of gravity is weaker than the model's.
#
# **The motor's limit is not.** The switch rests on one promise: *however large the state, the stabilizer brings it back.* Suppose that $|u| \le u_{\max}$. From rest, nothing can lift the bob once $m g l \sin\theta > u_{\max}$.
#
# To allow for speed, follow $\xi = \theta + \omega / \lambda$ in the linear model. It is the part of the state that grows:
#
# $$\dot\xi = \omega + \lambda\theta + \frac{u}{\lambda m l^2} = \lambda \Big(\xi + \frac{u}{m g l}\Big).$$
#
# So once $|\xi| > u_{\max} / (m g l)$, it grows whatever we do. Outside this strip the model has no stabilizer. Gaussian kicks have no bound, so in the end one of them throws the pendulum out. The question is no longer the regret as $T \to \infty$, but the chance of a fall before $T$.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Both limits, measured
#
# On the left the optimal gain runs on the pendulum and on its twin, under the same kicks, made ever rougher.
#
# On the right we release the pendulum from many states, with no noise, under the stabilizer and a motor limited to 5 N·m.


# %% tags=["hide-input"]
# Figure: the sine and the motor's limit
@course.figure(
    alt="Left: the gap between the pendulum and its linear twin grows as the square of the angle. "
    "Right: a limited motor recovers only from a diagonal strip of states, which the formula predicts."
)
def draw_limits(fig):
    left, right = fig.subplots(1, 2)
    L, angles, errors = truth.A + truth.B @ truth.optimal.K, [], []
    for roughness in (2, 4, 8, 16, 32):
        x, z = np.zeros(2), np.zeros(2)
        pairs = []
        for kick in roughness * np.random.default_rng(SEED).normal(size=(400, 2)) @ np.sqrt(W):
            x, z = step(x, (truth.optimal.K @ x).item(), MASS) + kick, L @ z + kick
            pairs.append((z[0], x[0] - z[0]))
        angle, error = np.sqrt(np.mean(np.square(pairs), axis=0))
        angles.append(np.degrees(angle))
        errors.append(100 * error / angle)
    left.loglog(angles, errors, "o-")
    left.set(
        xlabel="typical angle (degrees)",
        ylabel="error of the twin's angle (%)",
        title="The sine matters late",
    )
    assert 1.6 < np.polyfit(np.log(angles), np.log(errors), 1)[0] < 2.3 and errors[2] < 1

    theta, omega = np.meshgrid(np.linspace(-60, 60, 91), np.linspace(-250, 250, 91))
    x, fell = np.radians([theta, omega]), np.zeros(theta.shape, dtype=bool)
    for _ in range(120):
        x = step(x, np.clip(np.tensordot(stabilizer[0], x, 1), -5, 5), MASS)
        fell |= abs(x[0]) > np.pi / 2
    speed, edge = np.sqrt(g / l), np.degrees(5 / (MASS * g * l))
    right.contourf(theta, omega, ~fell, [0.5, 1.5], colors=[COLOURS["sky"]])
    for side in (-1, 1):
        right.plot(
            theta[0], speed * (side * edge - theta[0]), "k--", label="edge of the strip" if side > 0 else None
        )
    right.text(0, 0, "recovers", ha="center", va="center")
    right.text(-40, -170, "falls", ha="center")
    right.set(
        xlabel="angle (degrees)",
        ylabel="rate (degrees/s)",
        ylim=(-250, 250),
        title="The motor's limit is a cliff",
    )
    right.legend(loc="upper right")
    assert np.mean(~fell == (abs(theta + omega / speed) < edge)) > 0.93


# %% [markdown] slideshow={"slide_type": "slide"}
# ## Predict, then move
#
# The next explorer runs the real, nonlinear loop. *Roughness* multiplies the kicks, and CEC is told their size.
#
# **1.** Set the mass to 1 kg. Who wins?
#
# <details><summary>Answer</summary>
#
# On average the stabilizer, because our guess is then right. Learning can only cost, and the cost is the premium for not having to trust the guess.
#
# </details>
#
# **2.** Set the mass to 6 kg, where the stabilizer is no stabilizer. Is CEC lost?
#
# <details><summary>Answer</summary>
#
# Its guarantee is. It must now find a good gain before the switch closes. If it is too late, the stabilizer lets the bob sag far over, and that energy keeps the switch closed. At γ = 1 this often happens. At γ = 3 it seldom does.
#
# </details>
#
# **3.** At 3 kg, limit the motor to 3 N·m and raise the roughness to 5. What goes wrong with the estimate?
#
# <details><summary>Answer</summary>
#
# CEC takes it that its input was applied in full. When the motor clips it, the pendulum responds less than expected, so the bob seems heavier. No safeguard of CEC knows of the strip, and at some roughness every controller falls.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Break it


# %% tags=["hide-input"]
# Explorer: the nonlinear pendulum
@course.explorer(
    alt="The angle of the nonlinear pendulum, and the cost so far, under CEC and under the stabilizer alone.",
    mass=course.slider("Mass (kg)", [0.4, 0.6, 1, 2, 3, 4, 6], 3),
    roughness=course.slider("Roughness", [1, 2, 3, 5, 10, 20]),
    gamma=course.gamma_slider(),
    T=course.horizon_slider((200, 600, 1_200, 4_000), 600),
    limit=course.choice("Motor", {"no limit": np.inf, "10 N·m": 10, "3 N·m": 3, "1.5 N·m": 1.5}),
    known=course.choice("Scenario", {SCENARIOS[known]["label"]: known for known in (None, "A")}, "A"),
)
def draw_pendulum(fig, mass, roughness, gamma, T, limit, known):
    learner = Learner(cec.CEC(known, gamma, updates=1.1), balanced, roughness**2 * W)
    left, right = fig.subplots(1, 2)
    verdicts = []
    for name, act, colour in [
        ("Stabilizer", lambda x: stabilizer @ x, STABILIZER),
        ("CEC", learner, SCENARIOS[known]["color"]),
    ]:
        states, torques = balance(act, T, mass, roughness, limit)
        seconds, paid = dt * np.arange(len(states)), cost(states, torques)
        left.plot(seconds, np.degrees(states[:, 0]).clip(-90, 90), color=colour, linewidth=1.2)
        right.plot(seconds, np.cumsum(paid), color=colour, label=name)
        fell = abs(states[-1, 0]) > np.pi / 2
        verdicts.append(
            f"{name}: fell after {seconds[-1]:.1f} s." if fell else f"{name}: {paid.mean():.3g} a step."
        )
    left.set(xlabel="time (s)", ylabel="angle (degrees)", title="One run of each, under the same kicks")
    right.set(xlabel="time (s)", ylabel="cost so far", title="What each has paid")
    right.legend(loc="upper left")
    return f"{' '.join(verdicts)} CEC played its own gain in {np.mean(learner.adaptive):.0%} of the steps, and weighs the bob at {weigh(learner):.1f} kg."


# %% slideshow={"slide_type": "skip"}
assert np.isclose(twin(GUESS).cost(stabilizer), twin(GUESS).optimal_cost)
assert len(balance(lambda x: truth.optimal.K @ x, 400, roughness=20, limit=3)[0]) < 400
sagged, weights = {1: 0, 3: 0}, []
for i in range(7):
    for gamma in sagged:
        states, _ = balance(Learner(cec.CEC("A", gamma, updates=1.1), balanced), 80, mass=6, seed=(SEED, i))
        sagged[gamma] += abs(states[-1, 0]) > np.radians(20)
    clipped = Learner(cec.CEC("A", updates=1.1), balanced, 5**2 * W)
    balance(clipped, 200, roughness=5, limit=3, seed=(SEED, i))
    weights.append(weigh(clipped))
assert sagged[1] > sagged[3] and sagged[3] <= 2
assert np.median(weights) > MASS

# %% [markdown] slideshow={"slide_type": "slide"}
# ## A template for your plant
#
# Replace the first block with your own matrices, in discrete time. For a python-control or SciPy model, `cec.System.from_statespace(model, dt, ...)` takes the same keywords as `cec.System`. Remember that we play $u = +Kx$.

# %%
# 1. Your rough model, a plant to try it on, and your costs, noise and horizon.
A_model, B_model = np.array([[1.0, 0.1], [0.0, 0.95]]), np.array([[0.0], [0.1]])
A_real, B_real = np.array([[1.0, 0.1], [0.1, 1.0]]), np.array([[0.0], [0.07]])
my_Q, my_R, my_W, my_T = np.diag([10.0, 1.0]), 1.0, np.diag([1e-4, 4e-4]), 5_000

# 2. A stabilizer from the model. System refuses it if it fails on the plant.
K = cec.stabilizer_from_model(A_model, B_model, my_Q, my_R)
mine = cec.System(A_real, B_real, my_Q, my_R, stabilizer=K, noise_cov=my_W)

# 3. The rule of thumb for the units. It needs a stabilizer that is not zero.
unit = np.linalg.norm(K @ np.linalg.cholesky(mine.noise_cov), 2)
mine = in_units(mine, unit / np.sqrt(np.trace(mine.noise_cov) / mine.d_x))

# 4. Ask, then measure. Look at the worst run as well as the typical one.
print(cec.diagnose(mine, T=my_T).warnings or "No warnings.")
excess = cec.monte_carlo(mine, cec.CEC(), my_T, runs=20, seed=SEED).excess[:, -1]
print(f"Excess of CEC: median {np.median(excess):.3g}, worst {excess.max():.3g}.")
print(f"Excess of the stabilizer alone: {my_T * (mine.cost(mine.stabilizer) - mine.optimal_cost):.3g}.")

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Three projects
#
# **A bob that changes.** Double the mass half-way through a run. CEC weighs all its data alike, so it adapts ever more slowly. Multiply both sums of your own estimator by a factor just below 1 at each step. Plot the cost against that factor. What becomes of the excitation test, and of the $\log T$ regret?
#
# **A safe learner.** Give your own CEC the motor's limit. Let its estimator see the torque that was applied. Replace the energy switch by one that keeps $\xi$ well inside the strip, for the heaviest mass that you think possible. Compare the number of falls in a thousand runs, and the cost of the runs that stay up.
#
# **A cart-pole.** Put the pivot on a cart, and push the cart. Derive the equations for the four states, with the cart's mass unknown. Does the rule for the units still find the valley? Let `diagnose` predict the commit time, and measure it. Then enter the rivals of [lesson 9](09_the_field.ipynb).

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Takeaways
#
# - Linearise, hold the input, and price each quantity by what you can tolerate. Physics may tell you that one matrix is known, which is worth a great deal.
# - A rough model gives a stabilizer. Test it on the extreme plants. Its gap to the optimal cost is all that learning can win.
# - CEC's thresholds have no units, so yours matter. Tell it the noise, and make one unit of input the stabilizer's answer to one kick.
# - A smooth nonlinearity does little harm while the state stays small. A limit on the input removes the stabilizer, and every guarantee with it.
# - The theorems give rates. On your plant, over your horizon, measure.
#
# The [exercises](../exercises/10_your_own_plant.ipynb) end with a controller of your own for three rigs that you cannot see.
