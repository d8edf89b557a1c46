"""`/health/`: says what is wrong. It needs no token, so its messages name no host, path or secret."""

import shutil
from collections.abc import Callable

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from safetyweb import environment, installation, presence

LOW_DISK_MB = 200
_found_migrated = False


def _database() -> str:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return "The database does not answer."
    return ""


def _migrations() -> str:
    global _found_migrated  # Reading the migrations is slow, and applied ones stay applied.
    try:
        _found_migrated = _found_migrated or installation.is_migrated()
    except DatabaseError:
        return "Not known, because the database does not answer."
    return "" if _found_migrated else "The database is older than the program. Run: manage migrate"


def _broker() -> str:
    if not settings.REDIS_URL:
        return ""  # The queues are then in the data folder, which has its own check.
    import redis

    try:
        options = {"socket_connect_timeout": 1, "socket_timeout": 1, **settings.REDIS_TLS}
        with redis.Redis.from_url(settings.REDIS_URL, **options) as client:
            client.ping()
    except (redis.RedisError, ValueError, TypeError) as error:
        fault = "Redis does not answer."
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            fault = "Redis's certificate is not trusted, or is for another name. See SAFETYWEB_REDIS_CA."
        elif isinstance(error, redis.AuthenticationError):
            fault = "Redis refuses the password in REDIS_URL."
        return f"{fault} Editing works, and reports and optimisations wait."
    return ""


def _workers() -> str:
    names = {"reports": "the reports worker", "optimisations": "the optimisations worker", "beat": "the scheduler"}
    silent = [name for role, name in names.items() if not presence.is_alive(role)]
    return f"Not running: {', '.join(silent)}." if silent else ""


def _disk() -> str:
    if environment.folder_problem(settings.DATA_DIR):
        return "Nothing can be written to the data folder."
    free_mb = shutil.disk_usage(settings.DATA_DIR).free // 10**6
    return f"Only {free_mb} MB are free for the data folder." if free_mb < LOW_DISK_MB else ""


def _pdf() -> str:
    return presence.last_problem("reports")


CHECKS: dict[str, Callable[[], str]] = {
    "database": _database,
    "migrations": _migrations,
    "broker": _broker,
    "workers": _workers,
    "disk": _disk,
    "pdf": _pdf,
}
ESSENTIAL = {"database", "migrations"}


@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """503 when nobody can work. A lesser fault gives 200 and "degraded", or 503 with `?strict`."""
    found = {name: check() for name, check in CHECKS.items()}
    failing = {name for name, problem in found.items() if problem}
    status = "down" if failing & ESSENTIAL else "degraded" if failing else "ok"
    refuse = status == "down" or (status == "degraded" and "strict" in request.GET)
    body = {"status": status, "checks": {name: problem or "ok" for name, problem in found.items()}}
    return JsonResponse(body, status=503 if refuse else 200)
