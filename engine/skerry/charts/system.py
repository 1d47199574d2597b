"""A picture of the system: its sources above one bus, and the battery and the customers below.

It is HTML with inline styles, so that it wraps to any width and takes the page's own text colour.
"""

from base64 import b64encode
from html import escape

from skerry.charts.theme import COLOURS, translucent
from skerry.reliability.years_ahead import worst_year_of
from skerry.result import Result, format_number
from skerry.study.model import Study
from skerry.study.sizes import amount_text

_ICONS = {
    "generator": "M4 12h22v14H4zM8 26v3m14-3v3M21 12V6h4M26 16h3v6h-3M16 14l-4 5h6l-4 5",
    "wind": "M16 30V14M11 30h10M16 13V2m0 11l10 6m-10-6L6 19",
    "pv": "M7 15h20l3 12H3zM5 21h23M14 15l-1 12m7-12l1 12M13 9a4 4 0 0 1 8 0M17 1v1M9 4l1 1m15-1l-1 1",
    "battery": "M3 9h23v15H3zM26 14h3v5h-3M8 13v7m5-7v7m5-7v7",
    "grid": "M9 30L16 2l7 28M7 9h18M5 15h22M11 22l11 7m-1-7l-11 7",
    "load": "M2 28V16l8-7 8 7v12zM8 28v-7h4v7M18 28h12V6H19v6M23 11h3m-3 5h3m-3 5h3",
}
_WIRE = "#8892A0"


def system_picture(study: Study, result: Result | None = None) -> str:
    """With a result, each part also says what it does in a year."""
    done = result or Result(method="")
    generated = {use.name: use.generated_kwh for use in done.generators}
    above = [
        _part("generator", g.name, amount_text(g), _energy(generated.get(g.name)), g.count) for g in study.generators
    ]
    for kind, groups, kwh in (("wind", study.turbines, done.wind_kwh), ("pv", study.pv, done.pv_kwh)):
        alone = sum(bool(group.count) for group in groups) == 1  # The result does not divide a technology's energy.
        above += [
            _part(kind, g.name, amount_text(g), _energy(kwh if alone else None, " available"), g.count) for g in groups
        ]
    if grid := study.grid:
        above.append(
            _part("grid", "grid", f"up to {grid.import_kw:,.6g} kW", _energy(done.imported_kwh), grid.import_kw)
        )
    below = []
    if battery := study.battery:
        size = amount_text(battery) + (f", through {amount_text(study.converter)}" if study.converter else "")
        cycles = "" if done.battery_cycles is None else f"{format_number(done.battery_cycles, 2)} cycles a year"
        below.append(_part("battery", battery.name, size, cycles, battery.count, hangs=True))
    load_kw = worst_year_of(study, done).series.load_kw
    peak = "no load yet" if load_kw is None else f"peak {format_number(load_kw.max())} kW"
    below.append(_part("load", "customers", peak, _energy(done.demand_kwh), 1, hangs=True))
    row = '<div style="display:flex;flex-wrap:wrap;justify-content:space-evenly;gap:0 .5rem">'
    bus = f'<div style="height:4px;border-radius:2px;background:{_WIRE}"></div>'
    return (
        f'<div role="group" aria-label="The system">{row}{"".join(above)}</div>{bus}{row}{"".join(below)}</div></div>'
    )


def _energy(kwh: float | None, remark: str = "") -> str:
    if kwh is None:
        return ""
    amount = f"{format_number(kwh / 1000)} MWh" if kwh >= 10_000 else f"{format_number(kwh)} kWh"
    return f"{amount} a year{remark}"


def _part(technology: str, name: str, size: str, work: str, present: float, *, hangs: bool = False) -> str:
    colour = COLOURS[technology]
    icon = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><path d="{_ICONS[technology]}" fill="none" '
        f'stroke="{colour}" stroke-width="2" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    line = "solid" if present else "dashed"
    return (
        f'<div style="display:flex;flex-direction:column{"-reverse" * hangs};align-items:center;flex:1 1 5.5rem;'
        f"max-width:fit-content;"
        f'opacity:{1 if present else 0.5}">'
        f'<div style="flex:1;display:flex;flex-wrap:wrap;align-items:center;gap:0 .6rem;padding:.4rem .6rem;'
        f"border-radius:.5rem;"
        f'border:1.5px {line} {colour};background:{translucent(colour, 0.1)};line-height:1.3;overflow-wrap:anywhere">'
        f'<img alt="" width="34" height="34" src="data:image/svg+xml;base64,{b64encode(icon.encode()).decode()}">'
        f'<div style="max-width:13rem">'
        f"<b>{escape(name)}</b><br>{size if present else 'none'}<br>"
        f'<small style="opacity:.75">{work if present else ""}</small></div></div>'
        f'<div style="height:14px;border-left:2px {line} {_WIRE}"></div></div>'
    )
