import numpy as np

from mien.fitting.rig import IRIS_RADIUS, eye_texture


def ring(image, start, end):
    """The mean colour of the lower half between two distances from the middle, in iris radii."""
    steps = np.linspace(-1, 1, len(image)) / IRIS_RADIUS
    radii = np.hypot(steps, steps[:, None])
    return image[(start <= radii) & (radii < end) & (steps[:, None] > 0)].mean(axis=0)


def test_the_given_colours_are_those_of_the_iris_and_the_sclera():
    blue, cream = (80, 110, 150), (210, 200, 180)
    image = eye_texture(blue, cream)
    np.testing.assert_allclose(ring(image, 0.62, 0.82), blue, atol=10)
    np.testing.assert_allclose(ring(image, 1.2, 1.4), cream, atol=5)
    assert ring(image, 0, 0.25).max() < 20


def test_either_colour_can_be_left_out():
    plain, green = eye_texture(None, None), eye_texture((70.2, 120.7, 60.0), None)
    np.testing.assert_array_equal(ring(plain, 1.2, 2), ring(green, 1.2, 2))
    assert ring(plain, 0.6, 0.8).argmax() == 0
    assert ring(green, 0.6, 0.8).argmax() == 1
