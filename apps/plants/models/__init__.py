from apps.plants.models.criteria import Criteria
from apps.plants.models.devices import DeviceModel
from apps.plants.models.functions import GeneralRequirements, SafetyFunction
from apps.plants.models.items import Item, Node
from apps.plants.models.turnarounds import Turnaround

__all__ = ["Criteria", "DeviceModel", "GeneralRequirements", "Item", "Node", "SafetyFunction", "Turnaround"]
