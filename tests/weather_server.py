"""A server on the loopback address that answers as the documents of NASA POWER and Open-Meteo say they do.

    with weather_server() as server:  # Or the fixture `weather`. Meanwhile, both services' addresses point here.
        server.script = [None, error("power-503"), cut_short]  # What happens to the next requests.
        download_weather(-1.95, 30.06)
        server.requests

A dashboard that is started inside the block inherits the addresses. `python tests/weather_server.py` serves by hand.
"""

import datetime as dt
import json
import os
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest import mock
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from scipy.signal import lfilter

POWER_PATH, METEO_PATH = "/api/temporal/hourly/point", "/v1/archive"
ELEVATION_M = 412.5
POWER = {
    "ALLSKY_SFC_SW_DWN": ("sun", "Wh/m^2", "CERES SYN1deg All Sky Surface Shortwave Downward Irradiance"),
    "T2M": ("air", "C", "MERRA-2 Temperature at 2 Meters"),
    "WS10M": ("wind10", "m/s", "MERRA-2 Wind Speed at 10 Meters"),
    "WS50M": ("wind50", "m/s", "MERRA-2 Wind Speed at 50 Meters"),
}
METEO = {
    "shortwave_radiation": ("sun", "W/m²"),
    "temperature_2m": ("air", "°C"),
    "wind_speed_10m": ("wind10", "m/s"),
    "wind_speed_100m": ("wind100", "m/s"),
}


@dataclass(frozen=True)
class Response:
    body: str
    status: int = 200
    headers: dict = field(default_factory=dict)
    unsent_bytes: int = 0


def _power_error(status, message):
    said = {"messages": [message]} if status == 422 else {"message": message}
    return Response(json.dumps({"header": "The POWER Hourly API failed to complete your request.", **said}), status)


def _meteo_error(status, reason):
    return Response(json.dumps({"reason": reason, "error": True}), status)


ERRORS = {
    "power-422-start": _power_error(422, "The data starts at 2001/01/01"),
    "power-422-extent": _power_error(422, "please shorten your requested time extent"),
    "power-422-clock": Response(json.dumps({"detail": [{"msg": "Input should be 'lst' or 'utc'"}]}), 422),
    "power-429": _power_error(429, "Too many requests"),
    "power-500": _power_error(500, "An internal error occurred"),
    "power-503": _power_error(503, "The service is unavailable"),
    "gateway-403": Response("Forbidden by the gateway", 403),
    "gateway-502": Response("<html><head><title>502</title></head><body><h1>Bad Gateway</h1></body></html>", 502),
    "meteo-400": _meteo_error(400, "Parameter 'start_date' is out of allowed range"),
    "meteo-429-minute": _meteo_error(429, "Minutely API request limit exceeded. Please try again in one minute."),
    "meteo-429-hour": _meteo_error(429, "Hourly API request limit exceeded. Please try again in the next hour."),
    "meteo-429-day": _meteo_error(429, "Daily API request limit exceeded. Please try again tomorrow."),
    "meteo-429-concurrent": _meteo_error(429, "Too many concurrent requests"),
    "meteo-503": _meteo_error(503, "The service is overloaded"),
}


def error(name, retry_after=None):
    return lambda _: replace(ERRORS[name], headers={"Retry-After": retry_after} if retry_after else {})


def cut_short(response):
    return replace(response, body=response.body[: len(response.body) // 2].rpartition(",")[0].rpartition(",")[0])


def cut_between_rows(response):
    return replace(response, body=response.body[: len(response.body) // 2].rpartition("\n")[0] + "\n")


def streaming_error(response):
    return replace(response, body=cut_short(response).body + "Unexpected error while streaming data: timeout")


def dropped_connection(response):
    return replace(response, unsent_bytes=1000)


def hour_of(text):
    return int(np.datetime64(text, "h").astype(np.int64))


def _persistent(hours, seed, memory):
    """Standard normal noise that depends only on the hour, so that requests which overlap agree."""
    years = (hours.astype("datetime64[h]").astype("datetime64[Y]").astype(int) + 1970)[[0, -1]]
    blocks = [
        lfilter([np.sqrt(1 - memory**2)], [1, -memory], np.random.default_rng([seed, year]).standard_normal(9000))[
            -(hour_of(f"{year + 1}") - hour_of(f"{year}")) :
        ]
        for year in range(years[0], years[1] + 1)
    ]
    return np.concatenate(blocks)[hours - hour_of(f"{years[0]}")]


def true_weather(latitude, longitude, hours):
    """The means of the hours that start at `hours`, which count from 1970 in UTC."""
    season = 2 * np.pi * (hours / 24 % 365.2425) / 365.2425
    declination, north = np.radians(-23.44) * np.cos(season + 0.17), np.radians(latitude)
    early_h = 0.165 * np.sin(2 * (season - 1.38)) - 0.126 * np.cos(season - 1.38) - 0.025 * np.sin(season - 1.38)
    solar_h = (hours % 24 + longitude / 15 + early_h)[:, None] + (np.arange(4) + 0.5) / 4
    height = np.sin(north) * np.sin(declination)[:, None]
    height = height + np.cos(north) * np.cos(declination)[:, None] * np.cos(np.radians(15 * (solar_h - 12)))
    clear = (1050 * height.clip(0) ** 1.15).mean(axis=1)
    wind = np.hypot(_persistent(hours, 1, 0.97), _persistent(hours, 2, 0.97)) * (2.4 + min(abs(latitude), 60) / 22)
    air = 26 - 0.006 * latitude**2 + latitude / 55 * declination * 18 + 2 * _persistent(hours, 4, 0.98)
    weather = {
        "sun": clear * (0.74 - abs(latitude) / 350 + 0.17 * _persistent(hours, 3, 0.96)).clip(0.1, 1),
        "air": air + 3 * np.cos(np.radians(15 * (solar_h.mean(axis=1) - 14.5))),
        **{f"wind{height_m}": wind * (height_m / 10) ** 0.14 for height_m in (10, 50, 100)},
    }
    return {name: values.round(2) for name, values in weather.items()}


class WeatherServer(ThreadingHTTPServer):
    def __init__(self, port=0):
        super().__init__(("127.0.0.1", port), _Handler)
        self.requests = []
        self.script = []  # For each coming request, None or a function that changes its Response.
        self.missing = []  # Stretches without values, as ("sun", "2025-08-01T00", "2026-01-01T00") in UTC.
        self.omitted = set()  # Variables that are left out of the replies.
        self.forced = {}  # Parameters that take the place of those asked for.
        address = f"http://127.0.0.1:{self.server_port}"
        self.environment = {
            "SKERRY_NASA_POWER_URL": address + POWER_PATH,
            "SKERRY_OPEN_METEO_URL": address + METEO_PATH,
        }

    def answer(self, path, query):
        self.requests.append(query)
        try:
            response = {POWER_PATH: self._power, METEO_PATH: self._meteo}[path](query | self.forced)
        except (KeyError, ValueError) as fault:
            said = f"Missing or invalid value: {fault}"
            response = _power_error(422, said) if path == POWER_PATH else _meteo_error(400, said)
        change = self.script.pop(0) if self.script else None
        return change(response) if change else response

    def _weather(self, query, hours):
        latitude, longitude = float(query["latitude"]), float(query["longitude"])
        if abs(latitude) > 90 or abs(longitude) > 180 or not len(hours):
            raise ValueError("the position or the dates")
        weather = true_weather(latitude, longitude, hours)
        for name, start, stop in self.missing:
            weather[name][(hours >= hour_of(start)) & (hours < hour_of(stop))] = np.nan
        return weather

    def _power(self, query):
        first, last = (dt.date.fromisoformat(query[key]) for key in ("start", "end"))
        hours, clock = np.arange(hour_of(first), hour_of(last) + 24), query.get("time-standard", "lst").upper()
        if first.year < 2001:
            return ERRORS["power-422-start"]
        if len(hours) > 5 * 8784:
            return ERRORS["power-422-extent"]
        if clock not in ("LST", "UTC"):
            return ERRORS["power-422-clock"]
        weather = self._weather(query, hours - (clock == "LST") * round(float(query["longitude"]) / 15))
        names = [name for name in query["parameters"].upper().split(",") if name not in self.omitted]
        units = {name: POWER[name][1] for name in names}
        if query["community"].upper() == "AG":
            weather["sun"], units["ALLSKY_SFC_SW_DWN"] = (weather["sun"] * 0.0036).round(2), "MJ/hr"
        columns = {name: np.nan_to_num(weather[POWER[name][0]], nan=-999).tolist() for name in names}
        days = [first + dt.timedelta(day) for day in range(len(hours) // 24)]
        if query.get("format", "json").lower() == "json":
            stamps = [f"{day}{hour:02}" for day in (f"{day:%Y%m%d}" for day in days) for hour in range(24)]
            body = {
                "geometry": {"coordinates": [float(query["longitude"]), float(query["latitude"]), ELEVATION_M]},
                "properties": {"parameter": {name: dict(zip(stamps, columns[name], strict=True)) for name in names}},
                "header": {"api": {"version": "v2.10.5"}, "fill_value": -999.0, "time_standard": clock},
                "messages": [],
                "parameters": {name: {"units": units[name]} for name in names},
            }
            return Response(json.dumps(body))
        stamps = [f"{day.year},{day.month},{day.day},{hour}" for day in days for hour in range(24)]
        lines = [
            "-BEGIN HEADER-",
            "NASA/POWER Source Native Resolution Hourly Data ",
            f"Dates (month/day/year): {first:%m/%d/%Y} through {last:%m/%d/%Y} in {clock}",
            f"Location: Latitude  {query['latitude']}   Longitude {query['longitude']} ",
            f"Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = {ELEVATION_M} meters",
            "The value for missing source data that cannot be computed: -999 ",
            "Parameter(s): ",
            *(f"{name:22}{POWER[name][2]} ({units[name]}) " for name in names),
            "-END HEADER-",
            ",".join(["YEAR,MO,DY,HR", *names]),
        ]
        body = "\r\n".join([*lines, *_rows(stamps, columns), ""])
        return Response(body, headers={"Content-Type": "text/csv", "x-app-version": "v2.10.5"})

    def _meteo(self, query):
        first, last = (dt.date.fromisoformat(query[key]) for key in ("start_date", "end_date"))
        if first.year < 1940 or last > dt.date.today():
            return ERRORS["meteo-400"]
        hours = np.arange(hour_of(first), hour_of(last) + 24)
        weather = self._weather(query, hours) | {"sun": self._weather(query, hours - 1)["sun"]}
        columns, units = {}, {}
        for name in (name for name in query["hourly"].split(",") if name not in self.omitted):
            values, units[name] = weather[METEO[name][0]], METEO[name][1]
            if units[name] == "m/s" and query.get("wind_speed_unit") != "ms":
                values, units[name] = (3.6 * values).round(2), "km/h"
            columns[name] = values.tolist()
        stamps = hours.astype("datetime64[h]").astype("datetime64[m]").astype(str).tolist()
        facts = {key: round(4 * float(query[key])) / 4 for key in ("latitude", "longitude")}
        facts |= {"elevation": ELEVATION_M, "utc_offset_seconds": 0, "timezone": "GMT"}
        if query.get("format") == "csv":
            header = ",".join(["time", *(f"{name} ({unit})" for name, unit in units.items())])
            lines = [",".join(facts), ",".join(map(str, facts.values())), "", header, *_rows(stamps, columns), ""]
            return Response("\n".join(lines).replace("nan", "NaN"))
        body = facts | {"hourly_units": {"time": "iso8601"} | units, "hourly": {"time": stamps} | columns}
        return Response(json.dumps(body, ensure_ascii=False).replace("NaN", "null"))


def _rows(stamps, columns):
    return map(",".join, zip(stamps, *(map(str, values) for values in columns.values()), strict=True))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        response = self.server.answer(address.path, dict(parse_qsl(address.query)))
        body = response.body.encode()
        with suppress(ConnectionError):  # The client has cancelled, or given up.
            self.send_response(response.status)
            for name, value in (response.headers | {"Content-Length": len(body) + response.unsent_bytes}).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def weather_server():
    with WeatherServer() as server, mock.patch.dict(os.environ, server.environment):
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


if __name__ == "__main__":
    with weather_server() as running:
        print(*(f"export {name}={url}" for name, url in running.environment.items()), sep="\n", flush=True)
        threading.Event().wait()
