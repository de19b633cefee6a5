import pytest

from relcore.percolation import PLANAR
from relcore.views import percolation as views
from relcore.views._style import as_frame

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", PLANAR)
@pytest.mark.parametrize(
    ("size", "p", "r", "title"),
    [(2, 0, 1, "No cluster"), (4, 1, 0, "No cluster"), (16, 1, 1, "The orange cluster")],
)
def test_a_configuration_says_whether_it_crosses(name, size, p, r, title):
    figure = views.configuration(name, size, p, r)
    assert figure.axes[0].get_title("left").startswith(title)
    assert as_frame(figure).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("p", "r", "side"), [(0.9, 0.9, "Above"), (0.7, 0.7, "Below"), (0.5, 1, "Below")]
)
def test_a_point_knows_its_side_of_the_curve(p, r, side):
    figure = views.phase_point({"square": [(0.593, 1), (0.771, 0.7), (1, 0.5)]}, "square", p, r)
    assert figure.axes[0].get_title("left").startswith(side)
