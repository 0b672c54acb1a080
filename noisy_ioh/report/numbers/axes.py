"""What a user can say of a finished chart: its own curves, its labels, scales and limits."""

from ...core.errors import NoisyIOHError
from ...core.notes import Note
from ..options import Request
from .chart import Chart, Scale
from .names import formula

# For each layout, the fields of a panel that the horizontal and the vertical axis show.
_SIDES = {
    "lines": ("x", "value"),
    "curves": ("x", "value"),
    "map": ("x", "y"),
    "rows": ("value", None),
    "bars": ("value", None),
}


def apply_wishes(chart: Chart, request: Request) -> None:
    for name, expression in (request.curves or {}).items():
        if chart.points[f"curve_{name}"].isna().all():
            raise NoisyIOHError(f"no setting in this figure has the parameters of {expression}")
        text = f"The curve \u201c{name}\u201d is {formula(expression)}."
        chart.caption.setting.insert(len(chart.curves), text)
        chart.curves = [*chart.curves, name]
    if chart.layout != "lines" and chart.curves:
        chart.notes.append(Note("unused option", "Curves are drawn only against numbers."))
    for letter, side in zip("xy", _SIDES[chart.layout], strict=True):
        wishes = {
            field: wish
            for field, ending in (("label", "label"), ("given", "scale"), ("limits", "lim"))
            if (wish := getattr(request, letter + ending)) is not None
        }
        if side is None or chart.layout in ("map", "bars"):
            unused = wishes.keys() - ({"label"} if side else set())
            wishes = {field: wishes[field] for field in wishes.keys() - unused}
            if unused:
                text = f"This figure's {letter} axis has fixed places, so its options do not apply."
                chart.notes.append(Note("unused option", text))
        for title, panel in chart.panels.items() if side and wishes else ():
            scale = getattr(panel, str(side))._replace(**wishes)
            scale = scale._replace(symbol=wishes.get("label", scale.symbol))  # for a table
            _check_log(chart, title, str(side), scale, letter)
            chart.panels[title] = panel._replace(**{str(side): scale})


def _check_log(chart: Chart, title: str, side: str, scale: Scale, letter: str) -> None:
    if scale.given != "log":
        return
    own = chart.points[chart.points["panel"] == title]
    if len(outside := own[own[side] <= 0]):
        label, value = outside.iloc[0][["label", side]]
        cause = f"{label} has a point at {value:g}"
    elif min((end for end in scale.limits if end is not None), default=1) <= 0:
        cause = f"{letter}lim does"
    else:
        return
    raise NoisyIOHError(
        f"a log axis cannot reach 0, but {cause}. Give {letter}scale as symlog or linear"
    )
