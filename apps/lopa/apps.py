from django.apps import AppConfig


class LopaConfig(AppConfig):
    name = "apps.lopa"
    verbose_name = "LOPA"
