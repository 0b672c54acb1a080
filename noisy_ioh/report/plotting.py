"""`noisy-ioh plot`: writing one figure or table."""

from contextlib import AbstractContextManager, nullcontext

from ..core.blame import blamed
from ..core.errors import warn
from .analysis import Analysis
from .compact import table_of
from .destination import check_outside
from .formats import write_csv
from .study import IMAGES, Plot


def naming(plot: Plot) -> AbstractContextManager[None]:
    """Errors within name the plot, if a file declares it."""
    return blamed(plot.place) if plot.place else nullcontext()


def write_plot(analysis: Analysis, plot: Plot) -> str:
    """Write the plot's file, and return its caption."""
    request = plot.request
    with naming(plot):
        check_outside(plot.out, analysis.paths)
        chart = analysis.chart_for(plot)
        for note in chart.notes:
            warn(f"{plot.place}: {note.text}" if plot.place else note.text)
        plot.out.parent.mkdir(parents=True, exist_ok=True)
        if plot.ending == ".csv":
            write_csv(chart.points, plot.out)
        elif plot.ending == ".tex":
            table_of(chart, request.show, request.size).to_latex(plot.out)
        else:
            from .drawing.layouts import draw

            draw(chart, request.size).savefig(plot.out)
    return chart.caption.of_figure() if plot.ending in IMAGES else chart.caption.of_table()
