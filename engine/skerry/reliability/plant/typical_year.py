"""One weather year that stands for all, for a quick estimate."""

import numpy as np

from skerry.reliability.plant.model import Plant


def typical_year(plant: Plant) -> Plant:
    """The plant in the weather year whose unmet net load is the nearest to the mean, in all and in its peaks."""
    if not len(years := plant.weather_years):
        return plant
    net_kw = np.maximum(plant.load_kw - plant.renewable_kw, 0)
    net_kw /= net_kw.max() or 1
    spans = [slice(start_h, end_h) for _, start_h, end_h in years.tolist()]
    means = np.array([[part.mean(), np.square(np.square(part)).mean()] for part in (net_kw[span] for span in spans)])
    hours = spans[int((np.abs(means - means.mean(axis=0)) / (means.mean(axis=0) + 1e-12) @ [3, 1]).argmin())]
    timetable = plant.timetable
    if timetable.varies:
        by_hour = {name: getattr(timetable, name)[:, hours].copy() for name in ("step_of", "availability")}
        timetable = timetable._replace(**by_hour)
    series = {
        name: getattr(plant, name)[..., hours].copy() for name in ("load_kw", "unit_kw", "grid_kw", "battery_leads")
    }
    first_hour_of_day = (plant.first_hour_of_day + hours.start) % 24
    return plant._replace(timetable=timetable, weather_years=years[:0], first_hour_of_day=first_hour_of_day, **series)
