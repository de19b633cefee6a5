import pytest

from relcore.glmodel import Model, basic
from relcore.views import glmodel as views


@pytest.mark.parametrize(
    ("model", "failed", "title"),
    [
        (basic(7), {1, 2}, "Connected: it works"),
        (basic(40), range(1, 41), "40 pieces: it is down"),
        (
            Model([("a", "b", "x1"), ("b", "a", "~x2"), ("a", "a", "1")]),
            {1},
            "2 pieces: it is down",
        ),
    ],
)
def test_the_state_says_whether_the_system_works(model, failed, title):
    figure = views.state(model, failed)
    figure.canvas.draw()
    assert figure.axes[0].get_title("left") == title


@pytest.mark.parametrize(("n", "count"), [(5, 2), (11, 9), (12, 15)])
def test_each_blocked_triple_is_marked_once(n, count):
    axes = views.blocked_triples(n, {1, 2, 5} if n == 5 else {1, 3, 5}).axes[0]
    assert sum(len(line.get_xdata()) for line in axes.lines) == count
    assert axes.get_title("left").endswith(f"{count}. By formula: {count}.")
