"""What a report holds, and the files that it can become."""

import io
import zipfile
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from skerry.analyses.answer import Answer
from skerry.analyses.business import Base, BusinessCase, NoBase, base_of
from skerry.analyses.design.business_case import answer_of
from skerry.report.evidence import Evidence
from skerry.report.page import web_page
from skerry.report.workbook import workbook
from skerry.result import Result
from skerry.study.model import Study
from skerry.summary import outages, tables
from skerry.summary.business import architectures, side_by_side
from skerry.summary.cells import csv_of
from skerry.summary.energy import energy_by_month
from skerry.summary.inputs import inputs

SECTIONS = {
    "business-case": "Business case",
    "architectures": "Other architectures",
    "front": "Cost of reliability",
    "battery": "Battery size",
    "risks": "Risks",
    "energy": "Energy by month",
    "assumptions": "Assumptions",
    "results": "All results",
}
"""Those that may follow the first page of the web page, with their labels."""


@dataclass(frozen=True)
class Report:
    """The `base` is found when it is first needed, unless it is given."""

    study: Study
    result: Result
    compared: tables.Designs = field(default_factory=dict)
    base: Base | NoBase | None = None
    evidence: Evidence = field(default_factory=Evidence)
    sections: Collection[str] = tuple(SECTIONS)

    @cached_property
    def case(self) -> BusinessCase:
        return BusinessCase(self.study, self.result, self.base or base_of(self.study, self.result.method))

    @cached_property
    def business(self) -> Answer:
        return answer_of(self.case)

    @cached_property
    def months(self) -> pd.DataFrame:
        return energy_by_month(self.study)

    def tables(self) -> dict[str, pd.DataFrame]:
        """By title; only those that this result fills."""
        return self._tables

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        study, result, business, evidence = self.study, self.result, self.business, self.evidence
        found = {
            "About": tables.about(study, result),
            "Results": tables.figures(study, result),
            "Limits": tables.limits(study, result),
            "Business case": pd.DataFrame([business.values]),
            "Beside the base": side_by_side(self.case),
            "Business case by year": business.tables["cash_flow"],
            "Payback by fuel price": business.tables.get("fuel_prices"),
            "Payback by weather year": business.tables.get("weather_years"),
            "Architectures": architectures(evidence.architectures) if evidence.architectures else None,
            "Cost of reliability": evidence.front.tables.get("front") if evidence.front else None,
            "Battery sizes": evidence.battery,
            "Risk by cause": tables.risk_by_cause(result),
            "Causes of lost load": tables.causes(study, result),
            "Hours off by month and hour": tables.risk_by_month_and_hour(study, result),
            "Weather years": tables.weather_years(result),
            "Good and bad years": tables.spread(result),
            "Planned outages": outages.planned_outages(study, result),
            "Settings in use": outages.settings(study),
            "Load points": tables.load_points(result),
            "Generators": tables.generators(result),
            "Energy by month": self.months,
            "Present costs": tables.present_costs(study, result),
            "Costs by year": tables.yearly_costs(study, result),
            "Payments": tables.cash_flow(study, result),
            "Designs compared": tables.comparison(self.compared) if self.compared else None,
            "Inputs": inputs(study),
        }
        return {title: table for title, table in found.items() if table is not None and not table.empty}

    def html(self) -> bytes:
        months = self.months if "energy" in self.sections else pd.DataFrame()
        return web_page(self.case, self.business, self.evidence, months, self.compared, self.sections).encode()

    def xlsx(self) -> bytes:
        return workbook(self.tables(), self.study.economics.currency)

    def csv(self) -> bytes:
        return csv_of(tables.figures(self.study, self.result))

    def zip(self) -> bytes:
        """A CSV file for each table."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for title, table in self.tables().items():
                archive.writestr(f"{title.lower().replace(' ', '-')}.csv", csv_of(table))
        return buffer.getvalue()


FORMATS: dict[str, Callable[[Report], bytes]] = {
    ".html": Report.html,
    ".xlsx": Report.xlsx,
    ".zip": Report.zip,
    ".csv": Report.csv,
}
