"""The Celery application with every app's jobs loaded, for workers and for `celery -A safetyweb`."""

import os

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "safetyweb.settings")
django.setup()

from apps.core.jobs.broker import app, schedule_periodic_work  # noqa: E402

schedule_periodic_work()

__all__ = ["app"]
