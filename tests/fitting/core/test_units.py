import pytest

from mien.fitting.core.units import choose_size


@pytest.mark.parametrize("size", [0.65, 1.0, 1.3])
@pytest.mark.parametrize(("unit", "metres"), [("mm", 1e-3), ("cm", 1e-2), ("in", 0.0254), ("m", 1)])
def test_the_unit_that_makes_a_human_size(unit, metres, size):
    chosen = choose_size(metres / size, None)
    assert (chosen.unit, chosen.over_template) == (unit, pytest.approx(size))


def test_an_arbitrary_unit_gives_an_average_head():
    chosen = choose_size(0.2, None)
    assert (chosen.unit, chosen.over_template) == (None, 1)


def test_a_given_unit_holds_even_for_a_giant():
    chosen = choose_size(0.001, "cm")
    assert (chosen.over_template, chosen.human) == (pytest.approx(10), False)
