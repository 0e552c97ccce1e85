import numpy as np
from marker_takes import INNER, OUTER, person, take

from mien.animation.anatomy import Anatomy
from mien.animation.markers import bind
from mien.animation.markers.lip_contours import LipChart
from mien.performance.track import Track
from mien.template import load_template


def test_rings_between_the_contours_keep_their_proportions():
    points, face = take(OUTER + INNER), Anatomy(person())
    placement = bind(person(), Track((), np.arange(len(points)), points)).placement
    fields = LipChart.of(face).fields(placement.sites)
    inner_share = fields[:, placement.markers >= len(OUTER)].sum(axis=1)
    inner, outer = (placement.sites[list(placement.markers).index(m)] for m in (10, 2))
    mouth = load_template().openings["mouth"]
    column = mouth.rings[mouth.margin :, mouth.corner // 2]
    way = np.linalg.norm(face.points[column] - face.points[inner], axis=1)
    way /= np.linalg.norm(face.points[outer] - face.points[inner])
    between = (way > 0.2) & (way < 0.9)
    assert between.sum() >= 2
    np.testing.assert_allclose(inner_share[column[between]], 1 - way[between], atol=0.15)
    np.testing.assert_allclose(fields[column[between]].sum(axis=1), 1, atol=0.02)
    assert not fields[face.points[:, 1] > face.landmark(28)[1]].any()
