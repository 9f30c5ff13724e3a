"""What to fetch from the WebAPI, and how. Neither model holds the key."""

from __future__ import annotations

import ipaddress
import re
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import AliasChoices, BaseModel, ConfigDict, Field, field_validator, model_validator

from leslie_tasks.core.invalid_values import InvalidValue, text_matching
from leslie_tasks.core.messages import Message
from leslie_tasks.ingest.spellings import Unit
from leslie_tasks.regions import codes
from leslie_tasks.regions.gazetteer import builtin
from schemas.fields import LAST_YEAR
from schemas.vocabulary import MEASURES, SEXES

KEY_VARIABLE = "BPS_API_KEY"
POPULATION_TABLE = "YW40a21pdTU1cnJxOGt6dm43ZEdoZz09"  # SIMDASI: population by age group and sex
_EARLIEST_REQUEST = 1900  # an earlier year must be a typing mistake
_CENSUS_TABLES = {"sp2020": "3"}  # population by area, age group and sex

TableId = Annotated[str, text_matching(r"[A-Za-z0-9=+_-]{1,100}", Message("give-table-id-as-listed"))]
CensusName = Annotated[str, text_matching(r"[A-Za-z0-9_-]{1,30}", Message("give-census"))]
UserAgent = Annotated[str, text_matching(r"[!-~]([ -~]*[!-~])?", Message("give-user-agent"))]
if TYPE_CHECKING:  # mypy cannot make a Literal from a tuple
    Sex = str
    Measure = str
else:
    Sex = Literal[*SEXES]
    Measure = Literal[*MEASURES]


class WebSource(BaseModel):
    """One table for one area."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    kind: Literal["simdasi", "census", "dynamic"] = "simdasi"
    id: TableId | None = Field(default=None, description="The table's or variable's id.")
    area: str = Field(
        default="0", validation_alias=AliasChoices("area", "domain"), description="BPS code, or a province."
    )
    years: tuple[Annotated[int, Field(ge=_EARLIEST_REQUEST, le=LAST_YEAR)], ...] = Field(
        default=(), description="Every listed year if empty."
    )
    event: CensusName = Field(default="sp2020", description="Which census.")
    dataset: str = Field(default="default", min_length=1)
    as_sex: Sex | None = None
    as_unit: Unit | None = None
    as_measure: Measure | None = None

    @field_validator("area")
    @classmethod
    def _bps_code(cls, area: str) -> str:
        region = builtin(area)
        code = region.code if region else codes.unpadded(area.strip())
        if code != "0" and not (codes.is_bps(code) and code.isascii() and len(code) <= 4):
            raise InvalidValue(Message("give-area"))
        return code

    @field_validator("years")
    @classmethod
    def _in_order(cls, years: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(years)))

    @model_validator(mode="after")
    def _check_id_and_years(self) -> Self:
        if not self.table:
            raise InvalidValue(Message("give-table-id", kind=self.kind))
        if self.kind != "simdasi" and not re.fullmatch(r"\d+", self.table):
            raise InvalidValue(Message("give-numeric-table-id", kind=self.kind))
        if self.kind == "census" and self.years:
            raise InvalidValue(Message("give-census-without-years"))
        return self

    @property
    def table(self) -> str:
        """The id, or that of the population table by age and sex where one is known."""
        return self.id or {"simdasi": POPULATION_TABLE, "census": _CENSUS_TABLES.get(self.event, "")}.get(self.kind, "")

    @property
    def name(self) -> str:
        """The beginning of the name of every response from this source."""
        event = f"{self.event}/" if self.kind == "census" else ""
        return f"webapi/{self.kind}/{event}{self.table}/area-{self.area}"


class WebApiSettings(BaseModel):
    """The address of the service, and the limits on time, retries and size."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, hide_input_in_errors=True)

    base_url: str = "https://webapi.bps.go.id/v1/api/"
    connect_seconds: float = Field(default=10, gt=0, le=600)
    timeout_seconds: float = Field(default=60, gt=0, le=3600, description="For one attempt, to the last byte.")
    attempts: int = Field(default=4, ge=1, le=10)
    backoff_seconds: float = Field(
        default=1, ge=0, le=60, description="The first wait after a failure; each next is doubled."
    )
    requests_per_second: float = Field(default=2, ge=0.01)
    max_megabytes: float = Field(default=50, gt=0, le=1000, description="Of one response, unpacked.")
    user_agent: UserAgent = "bps-leslie"

    @field_validator("base_url")
    @classmethod
    def _check_address(cls, url: str) -> str:
        if not _is_plain_address(url):
            raise InvalidValue(Message("give-plain-address"))
        scheme = urlsplit(url).scheme
        if scheme != "https" and not (scheme == "http" and is_loopback(url)):
            raise InvalidValue(Message("give-https"))
        return url.rstrip("/") + "/"


def _is_plain_address(url: str) -> bool:
    """Whether it names a host, and has no query, fragment or user in which a key could be written."""
    try:
        parts = urlsplit(url)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:  # the port is not a number
        return False
    return has_host and not (parts.query or parts.fragment or parts.username or " " in url)


def is_loopback(url: str) -> bool:
    host: Any = urlsplit(url).hostname
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return bool(host == "localhost")
