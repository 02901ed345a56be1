import io

import numpy as np
import pytest
from PIL import Image

from bondpremia_pipeline.report.plotting.drawing import pdf_and_png
from bondpremia_pipeline.report.plotting.row_plots import log_x, name_rows
from bondpremia_pipeline.report.plotting.style import panels


def example():
    figure, (tiny, named) = panels(1, 2, height=2)
    tiny.plot([3e-9, -1e-9])
    named.plot([0.2, 30], [0, 1])
    log_x(named)
    name_rows(named, ["first", "second"])
    figure.set_layout_engine(None)
    return figure


def labels(axis):
    low, high = sorted(axis.get_view_interval())
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return [label.get_text() for place, label in ticks if low <= place <= high], axis.get_offset_text().get_text()


def test_a_figure_keeps_the_ticks_that_matplotlib_would_give_it():
    plain, ours = example(), example()
    plain.draw_without_rendering()
    pdf, png = pdf_and_png(ours)
    for expected, found in zip(plain.axes, ours.axes, strict=True):
        assert [labels(found.xaxis), labels(found.yaxis)] == [labels(expected.xaxis), labels(expected.yaxis)]
    image = Image.open(io.BytesIO(png))
    assert pdf.startswith(b"%PDF") and image.size == pytest.approx((1140, 300), abs=1)
    assert 0.9 < np.mean(np.asarray(image.convert("L")) == 255) < 0.99
