"""Fits of models whose rates switch or pulse, and of models that are stiff."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from epicontrol import InputError
from epicontrol.inference import InverseProblem
from epicontrol.model import Flow, Model, SimulationError

S, E, I, R, V, t, u = sp.symbols("S E I R V t u")
beta, gamma, sigma, tau, width = sp.symbols("beta gamma sigma tau width")
START = {"S": 99_990, "I": 10}


def sir(transmission, **parts):
    flows = [Flow(S, I, transmission * S * I / (S + I + R)), Flow(I, R, 0.2 * I)]
    return Model("SIR", [S, I, R], flows, infected=[I], **parts)


LEVER = sir(u, inputs=[u])
LOCKDOWN = LEVER.simulate({}, START, 60, inputs={"u": {0: 0.5, 20.4: 0.15}}, rtol=1e-11)


def problem(model, unknowns, data=LOCKDOWN, **changes):
    return InverseProblem(
        model, data, observe={"I": I}, unknowns=unknowns, initial=START, **changes
    )


def assert_slopes_match_simulations(posed, values):
    """The differences are of `Model.simulate`, which shares no kernel with the fit."""
    found = posed.replace(rtol=1e-10).sensitivities(values).loc["I"]
    tight = posed.replace(rtol=1e-12)
    for name, value in values.items():
        nudge = 1e-5 * value
        ahead = tight.trajectory(values | {name: value + nudge}).I
        behind = tight.trajectory(values | {name: value - nudge}).I
        expected = ((ahead - behind) / (2 * nudge)).to_numpy()
        assert np.abs(expected).max() > 0
        assert found[name].to_numpy() == pytest.approx(expected, abs=2e-4 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        (sir(sp.Piecewise((0.5, t < tau), (0.15, True)), parameters=[tau]), None),
        (sir(0.5 - 0.35 * sp.Heaviside(t - tau), parameters=[tau]), None),
        (LEVER, {"u": {0: 0.5, "tau": 0.15}}),
    ],
    ids=["Piecewise", "Heaviside", "schedule"],
)
def test_a_switching_day_has_a_gradient_and_is_found(model, inputs):
    posed = problem(model, {"tau": (5, 50)}, inputs=inputs)
    assert posed.gradient({"tau": 18.5}).tau == pytest.approx(-2.2142e7, rel=1e-4)
    assert posed.fit(None, guess={"tau": 18.5}).estimates.tau == pytest.approx(20.4, abs=1e-5)

    # At day 0, and on a day of the data, the slope is that of a later switch.
    for day in (0, 30):
        later = posed.gradient({"tau": day + 1e-7}).tau
        assert posed.gradient({"tau": day}).tau == pytest.approx(later, rel=1e-4)


@pytest.mark.parametrize("method", ["ode", "euler"])
def test_the_days_and_values_of_a_schedule_are_found_together(method):
    truth = {0: 0.5, 20.4: 0.15, 35: 0.3, 47.7: 0.1}
    data = LEVER.simulate({}, START, 60, inputs={"u": truth}, method=method)
    unknowns = {"first": (0, 1), "start": (5, 30), "later": (0, 1), "wait": (20, 29)}
    schedule = {0: "first", "start": 0.15, 35: "later", sp.sympify("start + wait"): 0.1}
    fit = problem(LEVER, unknowns, data, inputs={"u": schedule}, method=method).fit()
    assert list(fit.inputs["u"]) == pytest.approx(list(truth), rel=1e-5)
    assert list(fit.inputs["u"].values()) == pytest.approx(list(truth.values()), rel=1e-5)
    assert fit.converged


def test_unknown_days_may_pass_each_other_and_the_known_ones():
    schedule = {0: 0.5, "a": 0.1, 25: 0.5, "b": 0.3}
    posed = problem(LEVER, {"a": (1, 59), "b": (1, 59)}, inputs={"u": schedule})
    for a, b in [(10.5, 40.5), (40.5, 10.5), (30.5, 40.5), (20.5, 10.5)]:
        run = LEVER.simulate({}, START, 60, inputs={"u": {0: 0.5, a: 0.1, 25: 0.5, b: 0.3}})
        assert posed.expected({"a": a, "b": b}).I.tolist() == pytest.approx(run.I.tolist())
        assert_slopes_match_simulations(posed, {"a": a, "b": b})


@pytest.mark.parametrize(
    "transmission",
    [
        sp.Piecewise((0.5, sp.Mod(t - tau, 7) < width), (0.2, True)),
        0.5 - sp.Min(0.4, sp.Max(0, (t - tau) / (10 * width))),
        0.2 + 0.4 * sp.Heaviside(width - sp.Abs(t - tau)),
        0.5 / (1 + sp.floor(t / tau) / width),
        0.2 + 9 * sp.exp(-(((t - tau) * width * 5) ** 2)),
        sp.Piecewise((0.5, 20 * tau > I), (width / 10, True)),
    ],
    ids=["weekly", "ramp", "window", "stairs", "narrow pulse", "threshold on I"],
)
def test_the_slopes_are_right_for_every_kind_of_switch(transmission):
    posed = problem(sir(transmission, parameters=[tau, width]), {"tau": (1, 50), "width": (1, 6)})
    assert_slopes_match_simulations(posed, {"tau": 17.33, "width": 3.1})


def test_two_switches_on_one_day_each_keep_their_own_slope():
    model = sir(
        u - 0.1 * sp.Heaviside(t - tau) - 0.05 * sp.Heaviside(t - width),
        inputs=[u],
        parameters=[tau, width],
    )
    unknowns = {"tau": (1, 50), "width": (1, 50)}
    posed = problem(model, unknowns, inputs={"u": {0: 0.5, 20.5: 0.4}})
    assert_slopes_match_simulations(posed, {"tau": 20.5, "width": 20.5})


def test_a_short_campaign_in_a_quiet_year_is_not_stepped_over():
    rate = sp.Piecewise((beta, (t >= 100) & (t < 107)), (0, True))
    model = Model("Campaign", [S, V], [Flow(S, V, rate * S)], [beta])
    data = pd.DataFrame({"V": [0, 503.4147, 503.4147]}, index=[50, 200, 365])
    fit = InverseProblem(
        model, data, observe={"V": V}, unknowns={"beta": (0, 1)}, initial={"S": 1000}
    ).fit()
    assert fit.estimates.beta == pytest.approx(0.1, rel=1e-6)


def test_max_step_bounds_the_steps_of_a_fit():
    posed = problem(LEVER, {"u0": (0, 1)}, inputs={"u": "u0"}, rtol=0.1)
    exact = posed.replace(rtol=1e-11).expected({"u0": 0.5}).I

    def error(max_step):
        return (posed.replace(max_step=max_step).expected({"u0": 0.5}).I / exact - 1).abs().max()

    assert error(0.1) < 1e-8 < 1e-4 < error(None)


def test_a_trough_keeps_its_depth_in_a_fit():
    model = Model("Decay", [I, R], [Flow(I, R, gamma * I)], [gamma])
    data = {"I": 10 * np.exp(-0.9 * np.arange(100))}
    fit = InverseProblem(
        model,
        data,
        observe={"I": I},
        unknowns={"gamma": (0, 2)},
        initial={"I": 10},
        loss="log_ratio",
    ).fit(budget=100)
    assert fit.estimates.gamma == pytest.approx(0.9, rel=1e-5)


def test_a_fit_takes_any_run_that_a_simulation_takes():
    """This one needs over a million steps. So fast a stage hardly changes the result."""
    flows = [Flow(S, E, beta * S * I / 1e5), Flow(E, I, sigma * E), Flow(I, R, 0.2 * I)]
    model = Model("SEIR", [S, E, I, R], flows, [beta, sigma])
    fast = problem(model, {"beta": (0.1, 1)}, LOCKDOWN.loc[:20], parameters={"sigma": 2e5})
    slower = fast.replace(parameters={"sigma": 2e3})
    assert fast.gradient({"beta": 0.4}).beta == pytest.approx(
        slower.gradient({"beta": 0.4}).beta, rel=0.01
    )


def test_a_stiff_model_is_named():
    flows = [Flow(S, E, beta * S * I / 1e5), Flow(E, I, sigma * E), Flow(I, R, 0.2 * I)]
    model = Model("SEIR", [S, E, I, R], flows, [beta, sigma])
    stiff = problem(model, {"beta": (0.1, 1)}, LOCKDOWN.loc[:20], parameters={"sigma": 1e6})
    for request in (stiff.fit, lambda: stiff.gradient({"beta": 0.5})):
        with pytest.raises(SimulationError, match="too stiff"):
            request()
    with pytest.raises(InputError, match="explicit integrators"):
        stiff.replace(method="stiff")
    in_part = stiff.replace(unknowns={"beta": (0.1, 1), "sigma": (0.1, 1e9)})
    with pytest.warns(UserWarning, match="too stiff") as caught:
        in_part.fit(budget=10, polish=False)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("unknowns", "schedule", "message"),
    [
        ({"tau": (1, 9)}, {"tau": 0.5}, "from day 0"),
        ({"tau": (1, 9)}, {0: 0.5, "tua": 0.1}, "nearest is 'tau'"),
        ({"low": (-1, 1)}, {0: 0.5, 9: "low"}, "bound of low.* negative"),
        ({"u": (0, 1)}, 0.5, "u is an input"),
    ],
)
def test_a_schedule_that_cannot_be_fitted_is_refused(unknowns, schedule, message):
    with pytest.raises(InputError, match=message):
        problem(LEVER, unknowns, inputs={"u": schedule})
