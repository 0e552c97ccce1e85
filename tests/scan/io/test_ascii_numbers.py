import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mien.errors import InputError
from mien.scan.io.ascii_numbers import Lines


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e30, 1e30), st.sampled_from(["{!r}", "{:.6f}", "{:+.8E}", "{:.30f}"]))
def test_numbers_agree_with_python(value, form):
    word = form.format(value)
    values, _ = Lines.of(word.encode()).numbers()
    assert values[0, 0] == pytest.approx(float(word), rel=1e-14, abs=1e-280)


def test_ragged_lines_comments_and_windows_spellings():
    values, counts = Lines.of(b"1,5 -.5 # 9\r\n\r\n  -1.#IND nan(ind) -inf\t2.").numbers()
    np.testing.assert_array_equal(values[:, 0], [1.5, -0.5, np.nan, np.nan, np.nan, 2])
    assert counts.tolist() == [2, 0, 4]


def test_keywords_choose_lines_and_slashes_divide_words():
    values, _ = Lines.of(b"fo 9\nf 1/2/3 4//6\nv 9\n\tF\t-7\n").after(b"f").numbers(parts=2)
    assert values.tolist() == [[1, 2], [4, 0], [-7, 0]]


@pytest.mark.parametrize("word", ["1.2.3", "1e", "-", "x", "1,2,3", "1/2", "nose"])
def test_a_word_that_is_no_number_is_reported_with_its_line(word):
    with pytest.raises(InputError, match="line 4 has"):
        Lines.of(f"1\n2\n3\n4 {word}\n".encode()).numbers()
