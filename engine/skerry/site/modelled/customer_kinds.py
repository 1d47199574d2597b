"""What each kind of customer uses, and when. docs/load-from-customers.md gives the sources and the estimates."""

from typing import NamedTuple

from skerry.site.synthetic_spec import CustomerKind, Customers

# Percent of the day's energy in each hour from midnight. Each is an average of the source's profiles.
# fmt: off
_LIGHTS_AND_PHONE = (0.4, 0.8, 1.1, 1.2, 1.2, 1.2, 1.7, 2.5, 2.2, 1.4, 1.2, 1.2,
                     1.2, 1.2, 1.3, 1.4, 1.4, 2.0, 5.6, 11.0, 17.1, 19.1, 15.2, 7.5)
_SMALL_APPLIANCES = (0.6, 0.7, 0.8, 0.8, 1.1, 1.7, 3.6, 6.5, 7.9, 6.4, 4.1, 3.2,
                     3.1, 3.5, 3.8, 4.4, 5.3, 6.9, 9.3, 9.9, 8.0, 5.0, 2.2, 1.0)
_LARGE_APPLIANCES = (1.7, 1.6, 1.6, 1.6, 1.7, 2.1, 3.0, 4.0, 4.6, 5.1, 5.3, 4.5,
                     6.6, 6.8, 3.6, 3.2, 3.5, 3.7, 4.3, 7.3, 8.9, 8.0, 4.6, 2.9)
_ARCTIC_HOME = (3.0, 3.0, 3.1, 3.0, 3.1, 3.1, 3.1, 3.6, 5.3, 5.3, 4.1, 3.6,
                4.9, 4.9, 5.5, 4.0, 3.7, 4.3, 5.1, 5.4, 5.2, 5.2, 5.1, 3.5)
_HEALTH_POST = (2.5, 2.4, 2.4, 2.4, 2.4, 2.4, 1.2, 1.8, 3.3, 5.4, 7.3, 8.1,
                8.3, 8.2, 8.0, 7.1, 5.3, 3.9, 3.8, 3.3, 2.8, 2.7, 2.6, 2.5)
_CLINIC = (1.8, 2.0, 2.3, 2.5, 2.8, 3.0, 3.2, 3.6, 3.9, 4.7, 5.6, 6.8,
           6.8, 6.7, 6.2, 6.0, 5.5, 4.8, 4.8, 4.4, 3.6, 3.2, 2.9, 2.7)
_SCHOOL = (2.4, 2.4, 2.4, 2.4, 2.4, 2.4, 3.7, 6.4, 8.9, 9.2, 6.5, 1.3,
           1.1, 6.7, 9.7, 8.9, 5.2, 3.2, 2.4, 2.4, 2.4, 2.4, 2.4, 2.4)
_SHOP = (2.3, 2.7, 2.7, 2.8, 3.0, 3.1, 3.3, 3.7, 4.1, 5.0, 5.4, 5.6,
         5.8, 5.9, 5.8, 5.7, 5.6, 5.4, 5.2, 4.8, 3.7, 3.3, 2.8, 2.4)
_MILL = (0, 0, 0, 0, 0.3, 1.7, 3.2, 5.4, 8.5, 9.5, 9.7, 9.8,
         9.9, 9.4, 9.5, 8.7, 7.0, 4.4, 2.3, 0.7, 0, 0, 0, 0)
# fmt: on
_DAYTIME = (0,) * 9 + (1,) * 7 + (0,) * 8
_EVENING = (1,) * 3 + (0,) * 15 + (1,) * 6


class Usage(NamedTuple):
    label: str
    example: str
    source: str
    kwh_per_day: float
    """Of one customer, as a mean over the year."""
    hourly: tuple[float, ...]
    highest_draw: float = 4.0
    """The most that one customer can draw, over its mean draw in the busiest hour."""
    switching: float = 0.5
    """0 for a customer that always draws its mean, up to 1 for one that is either off or at its highest draw."""
    weekend: tuple[float, float] = (1.0, 1.0)
    """The load above the day's lowest on Saturday and on Sunday, over that on a weekday."""
    winter_rise: float = 0.0
    """How far midwinter is above the year's mean, and midsummer below it."""
    follows_village: bool = True
    """Whether it has the busy and the quiet spells that customers share."""


_TIERS = "Energy from OnSSET; day from"
# fmt: off
USAGE: dict[CustomerKind, Usage] = {
    "home-tier-1": Usage("Home, tier 1", "A few lights and a phone", f"{_TIERS} MicroGridsPy",
                         0.11, _LIGHTS_AND_PHONE, highest_draw=2.0),
    "home-tier-2": Usage("Home, tier 2", "Lights, a television and a fan", f"{_TIERS} MicroGridsPy",
                         0.6, _LIGHTS_AND_PHONE, highest_draw=2.0),
    "home-tier-3": Usage("Home, tier 3", "Also a fridge or small appliances", f"{_TIERS} PeopleSuN",
                         2.2, _SMALL_APPLIANCES),
    "home-tier-4": Usage("Home, tier 4", "Also an iron or a washing machine", f"{_TIERS} MicroGridsPy",
                         5.8, _LARGE_APPLIANCES),
    "home-tier-5": Usage("Home, tier 5", "Also cooking or air conditioning", f"{_TIERS} MicroGridsPy",
                         8.2, _LARGE_APPLIANCES),
    "home-arctic": Usage("Home, arctic", "Heated by oil; uses more in winter",
                         "Energy from the Alaska Energy Authority; day from ACEP",
                         16.0, _ARCTIC_HOME, switching=0.3, winter_rise=0.2),
    "health-post": Usage("Health post", "Lights and a vaccine fridge", "MicroGridsPy",
                         7.6, _HEALTH_POST, highest_draw=2.0, switching=0.1, weekend=(0.7, 0.7)),
    "clinic": Usage("Clinic", "A health centre with a laboratory", "MicroGridsPy",
                    38.0, _CLINIC, highest_draw=2.0, switching=0.1, weekend=(0.7, 0.7)),
    "school": Usage("School", "Shut at weekends", "PeopleSuN",
                    16.5, _SCHOOL, highest_draw=2.0, switching=0.1, weekend=(0.075, 0.075)),
    "shop": Usage("Shop", "A grocery; quiet on Sundays", "PeopleSuN",
                  1.2, _SHOP, highest_draw=3.0, switching=0.3, weekend=(1.0, 0.5)),
    "mill": Usage("Mill", "A 7.5 kW motor; shut on Sundays", "PeopleSuN",
                  14.8, _MILL, highest_draw=4.4, switching=0.7, weekend=(1.0, 0.0)),
    "water-pump": Usage("Water pump", "20 m³ a day, lifted 40 m, by day", "An estimate",
                        4.8, _DAYTIME, highest_draw=1.5),
    "telecom-mast": Usage("Telecom mast", "About 2 kW, day and night", "An estimate",
                          48.0, (1,) * 24, highest_draw=1.15, switching=0.05, follows_village=False),
    "street-light": Usage("Street light", "25 W for nine hours a night", "CLOVER",
                          0.225, _EVENING, switching=0.0, follows_village=False),
}
# fmt: on


def daily_kwh(customers: Customers) -> float:
    """What all the customers of one entry use in a mean day."""
    each_kwh = USAGE[customers.kind].kwh_per_day if customers.kwh_per_day is None else customers.kwh_per_day
    return customers.count * each_kwh
