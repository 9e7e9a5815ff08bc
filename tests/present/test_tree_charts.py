from html import unescape
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import runoff as ro


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    district = rng.integers(0, 60, 3000)
    frame = pd.DataFrame(
        {"district": [f"<b>$District$ number {d}" for d in district], "age": rng.random(3000)}
    )
    frame["amount"] = 1e6 * (district % 3 + 4 * frame.age - 2 + rng.normal(size=3000))
    return frame.assign(band=pd.qcut(frame.amount, 3, labels=["low", "middle", "high"]))


@pytest.mark.parametrize(("target", "depth"), [("amount", 12), ("band", 2)])
def test_a_drawing_fits_the_page_and_no_words_collide(frame, target, depth):
    tree = ro.cart(frame, target, ["district", "age"], max_depth=depth, prune=False)
    figure = tree.plot()
    renderer, texts = FigureCanvasAgg(figure).get_renderer(), figure.axes[0].texts
    boxes = [text.get_window_extent(renderer).padded(-1) for text in texts]
    assert figure.get_figheight() < 8.5
    assert min(text.get_fontsize() for text in texts) >= 7
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    # Every class is there, by itself or within a range.
    column = [text.get_text() for text in texts if text.get_position()[0] == texts[0].get_position()[0]]
    ranges = [list(map(int, text.split("–"))) for text in column[1:]]
    assert [n for ends in ranges for n in range(ends[0], ends[-1] + 1)] == tree.classes.index.tolist()


def test_jupyter_shows_the_rules_as_text(frame):
    html = ro.chaid(frame, "band", ["district"], max_depth=1)._repr_html_()
    assert "<b>$District$ number 59" in unescape(html)
    assert "<b>" not in html.partition("<table>")[2].partition("</table>")[0]
    assert "the branch with the most weight" in html
