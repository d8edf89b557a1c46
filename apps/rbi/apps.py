from django.apps import AppConfig


class RbiConfig(AppConfig):
    name = "apps.rbi"
    verbose_name = "Risk-based inspection"
