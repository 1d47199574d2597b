"""What the services' documents say can go wrong, and the cache that lets a download resume."""

import socket
import threading
import time
from dataclasses import replace
from email.utils import formatdate
from types import SimpleNamespace

import pytest
from weather_server import Response, cut_between_rows, cut_short, dropped_connection, error, streaming_error

from skerry import Cancelled, InputError, download_weather
from skerry.site.download import client
from skerry.site.download.services import OPEN_METEO


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that the client would have slept."""
    slept = []
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=slept.append, monotonic=time.monotonic, time=time.time))
    return slept


def download(first=2021, last=2021, service="nasa-power", **options):
    return download_weather(-1.95, 30.06, first, last, service, **options)


def service_of(name):
    return "open-meteo" if name.startswith("meteo") else "nasa-power"


@pytest.mark.parametrize(
    ("name", "words", "requests"),
    [
        ("power-422-start", "The data starts at 2001/01/01", 1),
        ("power-422-extent", "please shorten your requested time extent", 1),
        ("power-422-clock", "Input should be 'lst' or 'utc'", 1),
        ("gateway-403", "Forbidden by the gateway", 1),
        ("meteo-400", "out of allowed range", 1),
        ("meteo-429-hour", "Hourly API request limit", 1),
        ("meteo-429-day", "Daily API request limit", 1),
        ("meteo-429-minute", "Minutely API request limit", 5),
        ("meteo-429-concurrent", "Too many concurrent requests", 5),
        ("meteo-503", "The service is overloaded", 5),
        ("power-429", "Too many requests", 5),
        ("power-500", "An internal error occurred", 5),
        ("power-503", "The service is unavailable", 5),
        ("gateway-502", '502\\): "Bad Gateway"', 5),
    ],
)
def test_an_error_is_shown_in_the_services_words_and_only_a_passing_one_is_retried(
    weather, waits, name, words, requests
):
    weather.script = [error(name)] * 9
    with pytest.raises(InputError, match=words):
        download(service=service_of(name))
    assert (len(weather.requests), sum(waits)) == (requests, 7.5 * (requests > 1))


@pytest.mark.parametrize("as_date", [False, True])
def test_it_waits_as_long_as_the_service_asks(weather, waits, as_date):
    weather.script = [error("power-429", formatdate(time.time() + 100, usegmt=True) if as_date else "100")]
    assert download().years == (2021,)
    assert 70 < sum(waits) <= 100


def test_it_does_not_wait_for_hours(weather, waits):
    weather.script = [error("power-503", "7200")]
    with pytest.raises(InputError, match="Try again in 120 minutes"):
        download()
    assert (len(weather.requests), waits) == (1, [])


@pytest.mark.parametrize(
    ("service", "damage"),
    [
        ("nasa-power", cut_short),
        ("nasa-power", cut_between_rows),
        ("nasa-power", dropped_connection),
        ("nasa-power", lambda _: Response("<html>Sign in to this network</html>")),
        ("open-meteo", streaming_error),
        ("open-meteo", lambda _: Response("")),
    ],
)
def test_a_damaged_reply_under_status_200_is_asked_for_again(weather, service, damage):
    weather.script = [damage]
    again = download(service=service)
    assert (again.years, len(weather.requests), b"lacks" in again.content) == ((2021,), 2, False)


def test_an_unknown_unit_is_refused_and_not_kept(weather):
    weather.script = [lambda response: replace(response, body=response.body.replace("(m/s)", "(Beaufort)"))]
    with pytest.raises(InputError, match='WS10M in "Beaufort"'):
        download()
    assert download().years == (2021,)


def test_a_cancelled_download_resumes_and_a_damaged_copy_is_fetched_again(weather, tmp_path, waits):
    def cancel_at_the_last_year(share, _):
        if share > 0.6:
            raise Cancelled

    with pytest.raises(Cancelled):
        download(2021, 2023, progress=cancel_at_the_last_year)
    whole = download(2021, 2023)
    assert ([query["end"][:4] for query in weather.requests], waits) == (["2023", "2022", "2021"], [])
    emptied, flipped, _ = (tmp_path / "kept replies").iterdir()
    emptied.write_bytes(b"")
    flipped.write_bytes(flipped.read_bytes()[:9000] + b"!!" + flipped.read_bytes()[9002:])
    assert (download(2021, 2023).content, len(weather.requests)) == (whole.content, 5)


def test_a_year_that_was_incomplete_is_asked_for_again(weather):
    weather.missing = [("sun", "2022-09-01", "2023-01-01")]
    assert download(2021, 2022).years == (2021,)
    weather.missing = []
    assert (download(2021, 2022).years, len(weather.requests)) == ((2021, 2022), 3)


def test_without_a_network_it_names_the_other_ways(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as closed:
        monkeypatch.setenv("SKERRY_NASA_POWER_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/")
    with pytest.raises(client.NoNetwork, match=r"no network.*weather file.*modelled weather"):
        download()


def test_a_silent_service_is_given_up(weather, monkeypatch):
    monkeypatch.setattr(client, "READ_S", 0.3)
    released = threading.Event()
    weather.script = [lambda response: released.wait(30) and response] * 2
    with pytest.raises(InputError, match="did not answer within"):
        download()
    released.set()


def test_a_paid_key_goes_to_open_meteo_alone_and_is_never_shown(weather, monkeypatch):
    monkeypatch.setenv("SKERRY_OPEN_METEO_KEY", "k3y-0f-mine")
    weather.script = [lambda _: Response('{"error": true, "reason": "k3y-0f-mine is invalid"}', 400)]
    with pytest.raises(InputError, match=r"\(your key\) is invalid"):
        download(service="open-meteo")
    assert b"k3y" not in download(service="open-meteo").content + download().content
    assert [query.get("apikey") for query in weather.requests] == ["k3y-0f-mine", "k3y-0f-mine", None]
    assert replace(OPEN_METEO, key="not-replaced").endpoint("k3y").startswith("https://customer-archive-api.")
