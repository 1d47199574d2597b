"""Groups of equipment on the components page: their forms, and adding them from templates."""

from contextlib import suppress

import streamlit as st

from _parts import forms, show
from _parts.editors import prices
from _parts.outages import planned
from _parts.outages.failures import failures_section
from _session import state
from _session.references import EVENT_TABLES, unused_name
from skerry.charts.power_curve import power_curve
from skerry.errors import InputError
from skerry.study.equipment import Asset, Battery, Equipment, Turbine
from skerry.study.output.wind import mean_air_density
from skerry.study.plausibility import implausible_sizes
from skerry.study.power_curves import Curve, library, read_curve
from skerry.study.sizes import size_text
from skerry.study.templates import CURVE_TEMPLATE, TEMPLATES


def show_groups(table: str) -> None:
    """A card for each group in this table of the study."""
    held = getattr(state.study(), table)
    listed = isinstance(held, tuple)
    for index, group in enumerate(held if listed else filter(None, [held])):
        with st.container(border=True):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{show.plain(group.name)}** :gray[{size_text(group)}]", width="stretch")
                if table == "generators" and index:
                    earlier = state.action(_start_earlier, index)
                    st.button(
                        "Start earlier",
                        f"up.{index}",
                        icon=":material/arrow_upward:",
                        type="tertiary",
                        on_click=earlier,
                    )
                remove = state.action(state.remove_groups, [group.name])
                st.button(
                    "Remove", f"remove.{table}.{index}", icon=":material/delete:", type="tertiary", on_click=remove
                )
            prices.show_implausible(group, implausible_sizes(state.study()))
            sections = [prices.prices_section(group, f"{table}.{index}")]
            if isinstance(group, Equipment):
                sections += [failures_section(group, f"{table}.{index}"), planned.SECTION]
            forms.edit_study(
                table,
                *[index] * listed,
                only=_in_reading_order(type(group)),
                widgets=planned.planned_widgets(has_units=listed) | prices.price_widgets(group),
                sections=sections,
                columns=4,
            )
            if isinstance(group, Turbine) and group.curve_kind != "series":
                with suppress(InputError):  # The page's top says why the site cannot be read.
                    show.chart(power_curve(group, mean_air_density(state.study(), group)), f"curve.{index}")


def add_with_template(table: str, kind: type[Asset], name: str, label: str) -> None:
    with st.expander(label, icon=":material/add:", expanded=not getattr(state.study(), table) and table != "converter"):
        _template_form(table, kind, name)


def add_turbine() -> None:
    with st.expander("Add a turbine group", icon=":material/add:", expanded=not state.study().turbines):
        real, uploaded, generic = st.tabs(["A real turbine", "Your own curve", "A generic turbine"])
        with real:
            curves = {curve.title: curve for curve in library()}
            usual = next((title for title in curves if title.startswith("NPS100C-24")), next(iter(curves)))
            _offer_curve(
                curves[st.selectbox("Model", list(curves), **state.setting("turbine.model", usual, curves))], "real"
            )
        with uploaded:
            held: list[Curve] = state.kept("uploaded curve", list)

            def receive(files: dict[str, bytes]) -> None:
                held[:] = [read_curve(content, name) for name, content in files.items()]

            words = "A table of wind speed at the hub (m/s) and output (kW), as CSV or a workbook"
            st.file_uploader(words, **state.upload("curve", receive, 5_000_000))
            for curve in held:
                _offer_curve(curve, "uploaded")
        with generic:
            _template_form("turbines", Turbine, "wind")


def _template_form(table: str, kind: type[Asset], name: str) -> None:
    templates = {template.title: template for template in TEMPLATES if template.kind is kind}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        template = templates[st.selectbox("Template", list(templates), key=f"template.{table}")]
        st.number_input(
            "Capacity of one unit (kWh)" if kind is Battery else "Rating of one unit (kW)",
            value=float(template.size),
            step=10.0,
            format="%g",
            key=f"size.{template.title}",
            help="Prices and limits are scaled in proportion.",
            width=220,
        )
        add = state.action(
            lambda: _add(
                table, template.group(unused_name(state.study(), name), state.entered(f"size.{template.title}"))
            )
        )
        st.button("Add", f"add.{table}", type="primary", on_click=add)
    _show_source(template.source)


def _offer_curve(curve: Curve, key: str) -> None:
    turbine = CURVE_TEMPLATE.group(
        unused_name(state.study(), curve.title.split(",")[0][:60] or "wind"), curve.rated_kw, **curve.keys
    )
    assert isinstance(turbine, Turbine)
    show.chart(power_curve(turbine), f"curve.{key}")
    _show_source(" ".join([*curve.notes, CURVE_TEMPLATE.source]))
    st.button("Add", f"add.{key}", type="primary", on_click=state.action(_add, "turbines", turbine))


def _show_source(words: str) -> None:
    currency = state.study().economics.currency
    show.caption(words + ("" if currency == "$" else f" Prices are in dollars, and are not converted to {currency}."))


def _in_reading_order(kind: type[Asset]) -> list[str]:
    """The keys of a group: its ratings before its costs."""
    own = [key for key in kind.model_fields if key not in Equipment.model_fields]
    return list(dict.fromkeys(["name", "count", *own, *kind.model_fields]))


def _add(table: str, group: Asset) -> None:
    held = getattr(state.study(), table)
    state.replace(**{table: (*held, group) if isinstance(held, tuple) else group})
    peers = {other.name for other in held} if isinstance(held, tuple) else set()
    for entry in (entry for events in EVENT_TABLES for entry in getattr(state.study(), events)):
        if peers and peers <= set(entry.groups):
            state.tell(
                f'"{entry.name}" affects the other groups of this kind, but not {group.name}. If it should, add the '
                "group to it under Shared outages."
            )


def _start_earlier(index: int) -> None:
    groups = list(state.study().generators)
    groups[index - 1 : index + 1] = reversed(groups[index - 1 : index + 1])
    state.replace(generators=groups)
