"""A figure as PDF and PNG. Matplotlib finds ticks and measures text anew in each of several passes, which is most of
its time. So all that can be is decided once, and the PNG is a picture of the PDF."""

import io

import pypdfium2
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator

DOTS_PER_INCH, _POINTS_PER_INCH = 150, 72


def pdf_and_png(figure: Figure) -> tuple[bytes, bytes]:
    for axes in figure.axes:
        _settle(axes.xaxis)
        _settle(axes.yaxis)
        if not axes.yaxis.get_major_formatter().get_offset():  # a "1e-5" that the title must keep clear of
            axes.set_title(axes.get_title("center"), loc="center", y=1)  # which fixes the height of all its titles
    if layout := figure.get_layout_engine():
        layout.execute(figure)
        figure.set_layout_engine(None)  # or saving would lay it out again, in a pass of its own
    pdf, png = io.BytesIO(), io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    with pypdfium2.PdfDocument(pdf.getvalue()) as document:  # a tenth of the cost of drawing it a second time
        document[0].render(scale=DOTS_PER_INCH / _POINTS_PER_INCH).to_pil().save(png, "png", dpi=(DOTS_PER_INCH,) * 2)
    return pdf.getvalue(), png.getvalue()


def _settle(axis: Axis) -> None:
    """Keep the ticks that are in view now, with their labels."""
    if not axis.get_label_text():
        axis.set_label_coords(0.5, 0.5)  # or room is sought for the empty label
    places, formatter = axis.get_majorticklocs(), axis.get_major_formatter()
    labels, (low, high) = formatter.format_ticks(list(places)), sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    shown = {place: label for place, label in zip(places, labels, strict=True) if low - slack <= place <= high + slack}
    fixed = FixedFormatter(list(shown.values()))
    fixed.set_offset_string(formatter.get_offset())
    axis.set_major_locator(FixedLocator(list(shown)))
    axis.set_major_formatter(fixed)
