import numpy as np
import pytest
import shapely
from drawn_maps import read

import segnb as sg


def combs(n=6, shift=0.0):
    """Sagging hosts. A tooth comes down through each one's chord and ends on the sag."""
    lines = []
    for k in range(n):
        host, tooth = [(0, 0), (5, -0.5), (10, 0)], [(5, 4), (5.1, 2), (5, -0.5)]
        lines += [
            shapely.LineString(np.add(line, (20 * k + shift, shift))) for line in (host, tooth)
        ]
    return lines


@pytest.mark.parametrize("shift", [0, 6.7e6])
def test_an_abutting_end_is_pulled_back_to_just_short_of_the_chord(shift):
    with pytest.warns(UserWarning, match=r"6 of the 6 crossings .* snap="):
        plain = sg.as_segments(combs(shift=shift))
    with pytest.warns(UserWarning, match="pulled back 6 ends .* at most 0.5") as caught:
        x = sg.as_segments(combs(shift=shift), snap=0.001)
    assert (plain.crossings(), x.crossings()) == (6, 0) and caught[0].filename == __file__
    assert x[::2] == plain[::2] and x[1::2].lengths == pytest.approx(4, abs=1e-3)
    assert x.directions == pytest.approx(plain.directions)


def test_true_crossings_stay_and_draw_no_warning():
    lines = [*combs(1)[:1], shapely.LineString([(5, 4), (5.1, 2), (5, -0.6)])]
    assert sg.as_segments(lines, snap=0.01) == sg.as_segments(lines)
    assert sg.as_segments(lines).crossings() == 1


@pytest.mark.parametrize(
    "other",
    [[1, 1, 1, 0], [1, 1, 1, -0.005], [2, 0, 3, 1], [2, 0, 3, 0]],
    ids=["T", "over", "V", "I"],
)
def test_straight_segments_that_touch_come_apart(other):
    x = sg.Segments([[0, 0, 2, 0], other])
    with pytest.warns(UserWarning, match="pulled back"):
        snapped = sg.as_segments(x, snap=0.01)
    assert (x.crossings(), snapped.crossings()) == (1, 0)
    assert snapped.lengths == pytest.approx(x.lengths, abs=0.006)


def test_pieces_count_as_traces_and_come_apart_too():
    with pytest.warns(UserWarning, match="pulled back 5 ends"):
        assert sg.as_segments(combs(1), polylines="pieces", snap=0.001).crossings() == 0


def test_a_file_is_snapped_alike(tmp_path):
    rows = ("\t".join(map(str, shapely.get_coordinates(line).ravel())) for line in combs())
    (tmp_path / "nodes.txt").write_text("\n".join(rows))
    with pytest.warns(UserWarning, match="pulled back 6"):
        assert sg.read_segments(tmp_path / "nodes.txt", snap=0.001).crossings() == 0
    with pytest.raises(ValueError, match="snap must not be negative"):
        sg.read_segments(tmp_path / "nodes.txt", snap=-1)


def test_the_reader_of_chords_points_to_the_growth_model_if_their_traces_do():
    """Each tooth stops on the sag of its host, far from the chord that stands for the host."""
    with pytest.warns(UserWarning) as caught:
        x = sg.as_segments(combs(30))
    window = sg.Rectangle(-1, -2, 600, 5)
    assert read(combs(30), window).many_junctions and not read(x.endpoints, window).many_junctions
    assert "model" in {warning.message.args[0].kind for warning in caught}
