import gc

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        from apps.core import lookups

        lookups.install()
        # A large plant makes a million objects with no cycles. Looking for cycles every 700 took half of the time.
        gc.set_threshold(50_000)
        autodiscover_modules("resources", "plugins", "upgrades")
