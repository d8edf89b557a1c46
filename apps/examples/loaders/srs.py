"""The LPG train's SRS, from which its cause-and-effect matrix follows. The study gives none of this."""

from apps.examples.catalogue import Example, loads
from apps.plants.models import DeviceModel, GeneralRequirements, SafetyFunction
from apps.sis.models import Channel, DeviceRequirement

ASSUMED = "The study gives no SRS. Trip points, times and general requirements are invented for this example."
GENERAL = {
    "max_spurious_trips_per_year": 0.2,
    "trip_action": "de_energise",
    "operating_modes": "Start-up, normal running, total reflux and shutdown. Each SIF is needed while LPG is present.",
    "startup_rule": "Low-level trips are overridden until the level is first reached, and then arm themselves.",
    "reset_rule": "A trip latches. The board operator resets it once its cause has cleared.",
    "manual_shutdown": "A hard-wired button in the control room cuts the power to every solenoid.",
    "bypass_rule": "Only under a permit. A bypass is alarmed on the console, and again at each shift change.",
    "max_bypass_h": 72,
    "bypass_measures": "An operator watches an independent reading, and can trip by hand.",
    "operator_interface": "A pre-alarm, a first-out trip alarm and each valve's position.",
    "other_interfaces": "The BPCS reads the SIS and cannot write to it.",
    "failure_modes": "Valves close on loss of air or power. A signal out of range is a detected fault.",
    "fault_response": "It is alarmed, and treated as a bypass until it is repaired.",
    "repair_time_h": 8,
    "common_causes": "The SIS shares no tapping, cable or power supply with the BPCS.",
    "test_method": "End to end at a shutdown: from the process connection to the closed valve.",
    "environment": "Outdoors, from −10 to 45 °C, in a zone 2 area.",
    "survivability": "A closed valve stays tight for 30 minutes in a fire.",
    "application_program": "Function blocks from the maker's library, changed only under management of change.",
}
RESPONSE_TIMES_S = {"Conventional transmitter": 0.5, "Switch": 1, "Safety PLC": 0.3, "Air-operated valve": 12}
_SETTING = ("trip_direction", "trip_value", "unit", "range_low", "range_high", "tolerance")
# Those of the installed SIFs. The others are still to be designed.
TRIPS = {
    "PTZ-111": ("high", 19, "barg", 0, 25, 0.25),
    "PTZ-212": ("high", 8, "barg", 0, 12, 0.12),
    **dict.fromkeys(("LSLL-182", "LSLL-152", "LSLL-217", "LSLL-252"), ("low", 15, "%", 0, 100, 2)),
    "LSHH-251": ("high", 85, "%", 0, 100, 2),
}


@loads("lpg-train", 26)
def lpg_train(example: Example) -> None:
    plant = example.plant
    channels = Channel.objects.filter(plant=plant, subsystem__function__state="installed")
    with example.writing("Wrote the SRS of the installed SIFs") as batch:
        batch.create(GeneralRequirements(**GENERAL))
        for device in DeviceModel.objects.filter(plant=plant, name__in=RESPONSE_TIMES_S):
            batch.update(device, {"response_time_s": RESPONSE_TIMES_S[device.name]})
        for channel in channels.select_related("item", "subsystem__function"):
            subsystem, tag = channel.subsystem, str(channel.item)
            about = {"function": subsystem.function, "subsystem": subsystem}
            if subsystem.role == "sensor":
                batch.create(DeviceRequirement(**about, **dict(zip(_SETTING, TRIPS[tag], strict=True))))
            elif subsystem.role == "final_element":
                batch.update(subsystem, {"trip_point": "Close"})
                batch.create(DeviceRequirement(**about, success="Closed, with class V leakage or less"))
                batch.update(subsystem.function, _own_requirements(subsystem.function, tag))


def _own_requirements(function: SafetyFunction, valve: str) -> dict[str, object]:
    return {
        "logic": "None.",
        "safe_state": f"{valve} closed.",
        "dangerous_combinations": "None identified.",
        "demand_sources": "Failure of the control loop on the same variable.",
        "expected_demands_per_year": 0.1,
        "response_time_s": 20,
        "process_safety_time_s": 60,
        "assumptions": f"{function.assumptions} {ASSUMED}",
    }
