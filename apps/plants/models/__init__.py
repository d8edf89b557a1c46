from apps.plants.models.criteria import Criteria
from apps.plants.models.devices import DeviceModel
from apps.plants.models.functions import SafetyFunction
from apps.plants.models.items import Item, Node
from apps.plants.models.turnarounds import Turnaround

__all__ = ["Criteria", "DeviceModel", "Item", "Node", "SafetyFunction", "Turnaround"]
