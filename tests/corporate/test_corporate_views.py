"""The figures show the solvers' numbers, at the ends of their sliders too."""

from itertools import product

import numpy as np
import pytest

from relcore.corporate import GrowingNetwork, Logarithmic, Network, critical_growth
from relcore.views import corporate as views


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("p", "size", "horizon"), list(product((1e-9, 0.9), (1, 200), (10, 1e12))))
def test_the_mission_curve_stays_in_view(p, size, horizon):
    figure = views.mission(Network([size], fail=p, repair=0.01, mode="RD"), horizon)
    figure.canvas.draw()
    bottom, top = figure.axes[0].get_ylim()
    drawn = figure.axes[0].lines[0].get_ydata()
    assert ((bottom <= drawn) & (drawn <= top)).all()


def test_the_phase_diagram_draws_the_critical_rate():
    for axes, mode in zip(views.phase_diagram(0.3).axes, ("DR", "RD"), strict=True):
        p, rate = axes.lines[0].get_xydata()[40]
        assert rate == critical_growth(p, 0.3, mode)


def test_every_failed_history_gets_a_cross():
    network = GrowingNetwork(Logarithmic(0.6, start=3), fail=0.4, repair=0.5)
    histories = network.histories(1000, samples=20, seed=1)
    lines = views.growth_histories(network, histories).axes[0].lines[1:]
    failed = (histories == 0).any(axis=(1, 2))
    assert 0 < failed.sum() < 20
    assert np.array_equal([bool(line.get_markevery()) for line in lines], failed)
