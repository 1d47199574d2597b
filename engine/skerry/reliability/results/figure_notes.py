"""What a result must say of its own figures."""

from collections.abc import Iterator, Mapping

from skerry.advice import Advice
from skerry.arrays import HOURS_PER_YEAR
from skerry.reliability.plant.model import Plant
from skerry.reliability.results.limits import never_ends
from skerry.result import format_number
from skerry.site.series import WARNING
from skerry.study.model import Study

_MUCH_FREE_ENERGY = 0.01  # Of the demand.
_MANY_HOURS_ALONE = 200


def figure_notes(study: Study, plant: Plant, figures: Mapping[str, float], alone_h: float) -> Iterator[str]:
    """`alone_h` are the hours a year in which wind and sun had nothing to form the grid."""
    if never_ends(figures):
        yield "Load is lost nearly all the time, so the low number of interruptions is no sign of a good supply."
    if (free_kwh := figures.get("battery_free_kwh", 0.0)) >= 0.5:
        share = free_kwh / max(figures["demand_kwh"], free_kwh)
        yield (
            f"{WARNING * (share > _MUCH_FREE_ENERGY)}battery.soc_initial refills the battery for nothing at each start "
            f"of the series, which creates {format_number(free_kwh)} kWh a year, or {format_number(100 * share, 2)}% "
            f"of the demand. {Advice.NO_FREE_ENERGY.sentence()}."
        )
    if alone_h >= 0.5:
        yield (
            f"{WARNING * bool(alone_h > _MANY_HOURS_ALONE)}Wind and sun run alone for {format_number(alone_h)} h a "
            "year, with no generator, battery or grid to set the voltage and frequency. Most plants cannot do that: "
            f"{Advice.GRID_FORMING}."
        )
    depends_on_weather = study.harsh_weather or any(group.count for group in study.renewables)
    if not len(plant.weather_years) and (depends_on_weather or study.limits.weather != "mean"):
        text = "The site has less than two years of data, so this result cannot show how bad a calm or dark year is."
        unheld = f" So {Advice.MEAN_WEATHER}: the limits apply to the data that there is."
        yield text if study.limits.weather == "mean" else WARNING + text + unheld
        if len(plant.planned) and depends_on_weather:
            yield (
                "The planned outages are placed where they add least risk in this weather. A real schedule cannot "
                "foresee the weather, so it is likely to lose more load."
            )
    if len(plant.planned) and plant.hours < 0.98 * HOURS_PER_YEAR:
        yield "The series is shorter than a year, so each planned_outage_h is shortened in proportion, to whole hours."
    if study.limits.blackouts_per_year is not None and not any(group.trips_per_1000_h for group in study.generators):
        yield "No generator has trips_per_1000_h, so every design meets limits.blackouts_per_year."
