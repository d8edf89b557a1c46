"""Reads DATABASE_URL and REDIS_URL. No message repeats either, because they hold passwords."""

import ssl
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from safetyweb.environment import flag, text

LOCK_WAIT_S = 10
_ESCAPES = "In a user name or a password, write # as %23, / as %2F, ? as %3F, @ as %40, [ as %5B and ] as %5D."


def _split(name: str, schemes: set[str], example: str) -> SplitResult:
    try:
        parts = urlsplit(text(name))
        _ = parts.port
    except ValueError:
        raise ImproperlyConfigured(f"{name} must look like {example}. {_ESCAPES}") from None
    if parts.scheme not in schemes:
        raise ImproperlyConfigured(f"{name} must look like {example}.")
    # A password such as 123#abc would pass for a port, and leave the host further on.
    further_on = [parts.fragment, *(option.partition("=")[0] for option in parts.query.split("&"))]
    if parts.netloc and "@" not in parts.netloc:
        further_on.append(parts.path)
    if any("@" in part for part in further_on):
        raise ImproperlyConfigured(f"{name} must look like {example}. {_ESCAPES}")
    return parts


def database(folder: Path) -> dict[str, Any]:
    """DATABASE_URL, or SQLite in the data folder. Either gives up on a lock after LOCK_WAIT_S."""
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(folder / "safetyweb.sqlite3")}
    if url := text("DATABASE_URL"):
        example = "postgres://user:password@host:5432/name"
        if url != "sqlite://:memory:":
            _split("DATABASE_URL", {"postgres", "postgresql", "sqlite"}, example)
        config = dict(dj_database_url.parse(url))
        if not config["NAME"] and "service" not in config.get("OPTIONS", {}):
            raise ImproperlyConfigured(f"DATABASE_URL names no database. It must look like {example}. {_ESCAPES}")
    if config["ENGINE"].endswith("sqlite3"):
        options = {
            # A deferred transaction that later writes fails at once when busy; an immediate one waits its turn.
            "transaction_mode": "IMMEDIATE",
            "timeout": LOCK_WAIT_S,
            # FULL, because a write that was acknowledged must survive a power cut.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-32000",
        }
    else:
        options = {"connect_timeout": 5, "options": f"-c lock_timeout={LOCK_WAIT_S}s"}
    return config | {"OPTIONS": options | config.get("OPTIONS", {}), "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}


def redis() -> tuple[str, dict[str, Any]]:
    """REDIS_URL, and the TLS options for every connection to it, which include any that the URL gave.

    Celery would verify nothing by default, and would drop all other options for one in the URL.
    """
    if not (url := text("REDIS_URL")):
        return "", {}
    example = "redis://host:6379/0, or rediss://… for TLS"
    parts = _split("REDIS_URL", {"redis", "rediss", "redis+socket"}, example)
    number = parts.path.strip("/")
    if parts.fragment or (parts.scheme != "redis+socket" and number and not number.isdecimal()):
        raise ImproperlyConfigured(f"REDIS_URL must look like {example}. {_ESCAPES}")
    options = parse_qsl(parts.query)
    in_url = {key: value for key, value in options if key.startswith("ssl_")}
    if parts.scheme != "rediss" and not in_url:
        if text("SAFETYWEB_REDIS_CA"):
            raise ImproperlyConfigured("SAFETYWEB_REDIS_CA is set, but only a REDIS_URL of rediss://… uses TLS.")
        return url, {}
    rest = [(key, value) for key, value in options if key not in in_url]
    return parts._replace(scheme="rediss", query=urlencode(rest)).geturl(), _redis_tls(in_url)


def _redis_tls(in_url: dict[str, str]) -> dict[str, Any]:
    verify = flag(
        "SAFETYWEB_REDIS_VERIFY", default=in_url.get("ssl_cert_reqs", "").lower() not in {"none", "cert_none"}
    )
    any_name = in_url.get("ssl_check_hostname", "").lower() in {"false", "no", "0"}
    tls: dict[str, Any] = {
        **in_url,
        "ssl_cert_reqs": ssl.CERT_REQUIRED if verify else ssl.CERT_NONE,
        "ssl_check_hostname": verify and not any_name,
    }
    if authority := text("SAFETYWEB_REDIS_CA"):
        try:
            ssl.create_default_context(cafile=authority)
        except OSError as error:
            why = "it holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
            raise ImproperlyConfigured(f"SAFETYWEB_REDIS_CA must be a PEM file, not {authority!r}: {why}.") from None
        tls["ssl_ca_certs"] = authority
    return tls
