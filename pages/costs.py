"""The business case: what the design saves against its base, and where its money goes."""

from functools import partial

import streamlit as st

from _parts import forms, jobs, show
from _parts.answers import business
from _parts.answers.sizing import offer_the_cheapest
from _parts.editors.ranges import size_input
from _parts.remedies import in_equipment
from _session import state
from skerry.analyses.answer import Answer
from skerry.analyses.business import Base, BusinessCase, headline, wording
from skerry.analyses.design.business_case import answer_of
from skerry.charts import business as charts
from skerry.charts import costs
from skerry.study.equipment import LARGEST_COUNT
from skerry.study.sizes import design_text
from skerry.summary import tables
from skerry.summary.business import key_figures


def edit_base(case: BusinessCase | None) -> None:
    study = state.study()
    counts = {group.name: min(group.installed, LARGEST_COUNT) for group in study.assets} | study.base
    if case and isinstance(case.base, Base):
        counts = case.base.study.counts

    def edit(name: str, units: int) -> None:
        state.replace(base=counts | {name: units})

    st.caption(show.definitions("Base"))
    for group in study.assets:
        size_input(group.name, f"base.{group.name}", group, counts[group.name], partial(edit, group.name))
    reset = state.action(lambda: state.replace(base={}))
    st.button("Let Skerry choose the base", icon=":material/restart_alt:", disabled=not study.base, on_click=reset)


def show_answer(case: BusinessCase, answer: Answer) -> None:
    study = case.study
    with st.container(gap=None):
        st.markdown(f"##### {show.message(headline(case))}", anchors=False)
        show.caption(f"The design has {design_text(study)}.")
    offer_the_cheapest("business case")
    business.warnings(case)
    with st.container(horizontal=True, gap="xsmall"):
        for term, (value, unit) in key_figures(case).items():
            absent = term == "IRR" and case.saving and case.saving.irr is None and wording.why_no_irr(case.saving)
            business.card(term, value, unit, f"There is none, because {absent}." if absent else "")
    show.charts(*(charts.cumulative_cash(study, answer, owner=owner, height=340) for owner in (False, True)))
    show.cautions(study, case.result)
    said = {headline(case), *wording.warnings(case)}
    findings, beside = st.columns([1, 1.2], gap="medium")
    findings.markdown("\n".join(f"- {show.message(line)}" for line in answer.findings if line not in said))
    with beside:
        business.beside_base(case)
        if study.economics.tariff_per_kwh is None:
            show.caption("Give a tariff under Finance to see the owner's cash flow.")
    show.charts(charts.by_fuel_price(study, answer), charts.by_weather_year(study, answer))


def show_costs(case: BusinessCase, answer: Answer) -> None:
    study, result = case.study, case.result
    meaning = (
        "Capital is paid at the start, fuel and maintenance each year, and a replacement when a unit wears out. The "
        "life that remains at the end of the project is credited as salvage, for units that the project has paid for."
    )
    st.subheader("What the design costs", anchor=False, help=meaning)
    show.figures(result, ["net_present_cost", "capital_cost", "annualised_cost", "lcoe_per_kwh"])
    show.figures(result, ["fuel_l", "co2_kg", "generator_hours", "battery_life_years"])
    show.charts(costs.by_component(study, result))
    show.table(tables.present_costs(study, result), "Present costs")
    meaning = "Show what each payment is worth today, at the study's discount rate."
    discounted = st.toggle("Discount the cash flow", help=meaning, **state.setting("costs.discounted", False))
    show.charts(costs.by_year(study, result, discounted=discounted))
    show.folded_table(answer.tables["cash_flow"], "Business case by year", "Saving and revenue by year")
    show.folded_table(tables.yearly_costs(study, result), "Costs by year", "Costs by year and component")
    show.folded_table(tables.cash_flow(study, result), "Payments", "Every payment")
    show.notes(answer.notes)


with show.header("Business case"):
    with st.popover("Finance", icon=":material/tune:"), st.container(width=620):
        forms.edit_study("economics")
    base_settings = st.popover("Compare with", icon=":material/compare_arrows:")

study = state.study()
with st.container(gap=None):
    case = business.current_case(study, result) if (result := jobs.current_result()) else None
    done = case and jobs.show_job("business case", partial(answer_of, case), "Work out the case", automatic=True)
with base_settings:
    edit_base(case)
if case and done and not done.stale:
    if tables.cash_flow(study, case.result).empty:
        show.warning("Nothing in this design has a price yet.", in_equipment("Give prices to its equipment", None))
    else:
        show_answer(case, done.value)
        show_costs(case, done.value)
