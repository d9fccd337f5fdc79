"""The `connection` settings that every provider has."""

import ipaddress
from urllib.parse import urlsplit

from pydantic import ConfigDict, Field, SecretStr, field_validator

from reconciler.providers.models import DriverModel


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Connection(DriverModel):
    """Subclass this to add credentials, each a `SecretStr`, and to change defaults."""

    model_config = ConfigDict(
        extra="forbid",
        defer_build=True,
        str_strip_whitespace=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
    )

    base_url: str = Field(description="Scheme, host and port of the API, without a path.")
    timeout: float = Field(30, gt=0, le=3600, description="Seconds to wait for a reply.")
    concurrency: int = Field(8, ge=1, le=64, description="Requests under way at once.")
    rate_limit: int | None = Field(None, ge=1, description="Most requests to send in a minute.")

    def login(self) -> str:
        """What tells this account from others on its host. State keeps only a hash of it."""
        return ":".join(self.credentials())

    def credentials(self) -> list[str]:
        """Every value that must never be shown."""
        return [value.get_secret_value() for _, value in self if isinstance(value, SecretStr)]

    @field_validator("*")
    @classmethod
    def _credential_fits_a_header(cls, value: object) -> object:
        if isinstance(value, SecretStr):
            secret = value.get_secret_value().strip()
            if not secret:
                raise ValueError("is empty")
            if not secret.isprintable():
                raise ValueError("has a line break or an invisible character in it")
            return SecretStr(secret)
        return value

    @field_validator("base_url")
    @classmethod
    def _secure_origin(cls, url: str) -> str:
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.port != 0
        except ValueError:
            usable = False
        if not usable or not parts.hostname or any(mark in url for mark in " \\"):
            raise ValueError("must be an address such as https://mail.example.com")
        if "@" in parts.netloc or parts.path.strip("/") or parts.query or parts.fragment:
            raise ValueError("must be only the scheme, host and port; the API's path is added")
        if parts.scheme == "http" and not is_loopback(parts.hostname):
            raise ValueError("must use https, or the credentials would travel unencrypted")
        return f"{parts.scheme}://{parts.netloc.lower()}"
