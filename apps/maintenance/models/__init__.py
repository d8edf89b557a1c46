from apps.maintenance.models.logs import LeftOutPeriod, LogMonth, LogSeries
from apps.maintenance.models.records import FailureMode, Kind, MaintenanceRecord, Outcome
from apps.maintenance.models.sources import Feed, RateDecision, WorkOrderCode

__all__ = [
    "FailureMode",
    "Feed",
    "Kind",
    "LeftOutPeriod",
    "LogMonth",
    "LogSeries",
    "MaintenanceRecord",
    "Outcome",
    "RateDecision",
    "WorkOrderCode",
]
