"""Asks a weather service politely: one request at a time, with timeouts, and with waits before asking again."""

import datetime as dt
import re
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from itertools import count
from typing import NamedTuple
from urllib.parse import quote_plus, urlsplit

import requests
from urllib3.exceptions import MaxRetryError, ReadTimeoutError

from skerry.errors import InputError
from skerry.site.download.replies import BrokenReply, Reply, message_in, read_reply
from skerry.site.download.services import WeatherService
from skerry.version import __version__

CONNECT_S, READ_S = 10, 60
_WHOLE_REPLY_S = 600
_LARGEST_REPLY_BYTES = 50_000_000
_PAUSE_S = 1.0
_TRIES = 5
_LONGEST_WAIT_S = 120
_RESUME = "The years that have arrived are kept, so the download will resume."

Tell = Callable[[str], None]
"""Shows a remark beside the progress. It cancels the download by raising `Cancelled`."""


class NoNetwork(InputError):
    """The service could not be reached at all."""


class Answer(NamedTuple):
    text: str
    version: str
    accessed: str


class _Setback(Exception):
    """A failure that may pass."""

    def __init__(self, what: str, wait_s: float = 0, tries: int = _TRIES, *, offline: bool = False) -> None:
        self.what, self.wait_s, self.tries, self.offline = what, wait_s, tries, offline


class Client:
    def __init__(self, service: WeatherService, api_key: str | None, session: requests.Session) -> None:
        self.service, self.url, self._api_key, self._session = service, service.endpoint(api_key), api_key, session
        self._asked = False
        session.headers["User-Agent"] = f"Skerry/{__version__}"

    def ask(self, query: dict[str, str], tell: Tell) -> tuple[Answer, Reply]:
        live, name = not self.service.mirror, self.service.name
        _wait(_PAUSE_S * (live and self._asked), tell)
        self._asked, attempts = True, count(1)
        while True:
            try:
                return self._ask_once(query, tell)
            except _Setback as setback:
                attempt = next(attempts)
                if attempt < setback.tries and setback.wait_s <= _LONGEST_WAIT_S:
                    _wait(max(setback.wait_s, 2**attempt / (1 if live else 4)), tell, "trying again in {:.0f} s")
                    continue
                if setback.offline:
                    raise NoNetwork(
                        f"{name} {setback.what}, so there may be no network. Check the connection and try again. "
                        "Without one, use a weather file that you have, or modelled weather."
                    ) from None
                when = f"in {setback.wait_s / 60:,.0f} minutes" if setback.wait_s > _LONGEST_WAIT_S else "later"
                raise InputError(f"{name} {setback.what}. Try again {when}. {_RESUME}") from None

    def _ask_once(self, query: dict[str, str], tell: Tell) -> tuple[Answer, Reply]:
        response, text = self._get(query | ({"apikey": self._api_key} if self._api_key else {}), tell)
        status = response.status_code
        if status == 200:
            try:
                reply = read_reply(self.service.reader, text)
            except BrokenReply as broken:
                raise _Setback(f"sent a reply that is cut short or is not data{self._quoted(str(broken))}") from None
            version = reply.version or response.headers.get("x-app-version", "")
            return Answer(text, "".join(re.findall(r"\d[\d.]{0,15}", version)[:1]), dt.date.today().isoformat()), reply
        said = message_in(text)
        what = f"(status {status}){self._quoted(said)}"
        if status not in (408, 429) and status < 500:
            key = ", and the key" * bool(self._api_key)
            raise InputError(
                f"{self.service.name} refused the request {what}. Check the position and the years{key}, or choose "
                "the other service."
            )
        # Open-Meteo counts each refusal against its limits, and names the period that is used up.
        wait_s = _retry_after_s(response) or 60 * (said.startswith("Minutely") and not self.service.mirror)
        tries = 1 if said.startswith(("Hourly API", "Daily API", "Monthly API")) else _TRIES
        raise _Setback(f"{'is busy' if status in (429, 503) else 'failed'} {what}", wait_s, tries)

    def _get(self, query: dict[str, str], tell: Tell) -> tuple[requests.Response, str]:
        """The library's own messages are never shown, because they hold the whole address, with the key."""
        body, began = bytearray(), time.monotonic()
        try:
            with self._session.get(self.url, params=query, timeout=(CONNECT_S, READ_S), stream=True) as response:
                for piece in response.iter_content(16_384):
                    tell("")
                    body += piece
                    if len(body) > _LARGEST_REPLY_BYTES or time.monotonic() - began > _WHOLE_REPLY_S:
                        raise _Setback("sent a reply that did not end", tries=1)
        except ValueError as error:
            if isinstance(error, InputError) or not isinstance(error, requests.RequestException):
                raise
            raise InputError(
                f"{self.url} is not a web address. Correct {self.service.url_variable}, or leave it unset."
            ) from None
        except requests.RequestException as error:
            cause, host = next(iter(error.args), None), urlsplit(self.url).hostname
            if isinstance(error, requests.exceptions.SSLError):
                raise _Setback(f"could not be reached securely at {host}", tries=1, offline=True) from None
            if isinstance(cause, MaxRetryError):
                raise _Setback(f"could not be reached at {host}", tries=2, offline=True) from None
            if isinstance(cause, ReadTimeoutError):
                raise _Setback(f"did not answer within {READ_S:g} seconds", tries=2) from None
            raise _Setback("broke off its reply") from None
        return response, body.decode("utf-8", "replace")

    def _quoted(self, said: str) -> str:
        for secret in (self._api_key, quote_plus(self._api_key)) if self._api_key else ():
            said = said.replace(secret, "(your key)")
        return f': "{said[:400].rstrip(".")}"' if said else ""


def _retry_after_s(response: requests.Response) -> float:
    """The header holds either seconds or a date."""
    said = response.headers.get("Retry-After", "").strip()
    if re.fullmatch(r"\d{1,9}(\.\d*)?", said):
        return float(said)
    with suppress(ValueError):
        return parsedate_to_datetime(said).timestamp() - time.time()
    return 0


def _wait(seconds: float, tell: Tell, remark: str = "") -> None:
    """In short steps, so that the download can be cancelled meanwhile."""
    while seconds > 0:
        tell(remark.format(max(seconds, 1)))
        time.sleep(min(seconds, 0.25))
        seconds -= 0.25
