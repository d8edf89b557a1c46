"""Whether some text is spelt like a tag, where a plant gives no pattern of its own."""

import re


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# ISA 5.1: a measured variable, a modifier, and then what is read out, what is put out, and at which state.
_INSTRUMENT = re.compile(
    r"[A-Z][DFQJKSZ]?(?:[IR]{1,2}|[EGOWP]|[IR]{0,2}(?:C?V|[CTYKXUN]|E|[CT]?[ASZ]{1,3}(?:H{1,3}L{0,2}|L{1,3}|[OCDI])?)"
    r"|[IL]?(?:HH?|LL?|[OC]))"
)
_COMMON_INSTRUMENT = re.compile(r"[AFHLPTVWXZ]D?(?:I|[IR]?[CT]|C?V|[EGY]|[IR]?C?[ASZ]{1,2}[HL]{1,2}|S)|ZS[OC]")
_DEVICES = _set(
    "PSV PRV PSE PVSV PVRV TSV TRV SRV VRV SDV BDV ESV ESDV EBV EIV ROV ROSOV MOV SOV XV XZV RO RD RV HIPPS"
)
_EQUIPMENT = _set("B C D E F G H J K M P R S T V W X Y Z TK HX HE EX AG MX ST FL")
_MONTHS = _set("JAN FEB MAR APR MAY JUN JUL AUG SEP SEPT OCT NOV DEC")
STANDARDS = _set("ISO IEC API ISA ASME ANSI ASTM AISI NFPA NACE DIN EN BS JIS GOST UNS SAE AWS AWWA MSS PIP IEEE TEMA")
DOCUMENTS = _set("DWG DRG DRW DRAWING DOC DOCUMENT PID PFD UFD UID PEFS SHT SHEET SPEC STD CONT JOB PROJECT CONTRACT")
_OTHER_WORDS = _set(
    "DN PN NB NPS SCH CL CLASS CS SS SA TP GR IP ID OD EL ELEV RF RTJ NPT BSP SIL SIF NO NR REV NOTE NOTES HOLD "
    "SET MIN MAX TYP TYPE SIZE ITEM LINE AREA UNIT ZONE DATE SEE REF DET TO OF ON OR IN BY AS IS BE WITH FROM FOR AND "
    "THE NOT ALL LLL HHL HLL NLL LLLL HHLL BAR BARG PSI PSIG KPA MPA KW MM KG CO NOX QTY TEL FAX BOX PO MOC RAL "
    "AIR GAS OIL WATER STEAM DRAIN VENT FLOW DUTY HEAD TEMP TEST TANK PUMP FIRE STOP START TRIP AUTO RUN OFF LOW HIGH "
    "NC CSO CSC NNF DCS PLC SIS"
)
_NO_TAGS = _MONTHS | STANDARDS | DOCUMENTS | _OTHER_WORDS

UNIT = re.compile(r"[0-9]{1,4}[A-Z]?|[A-Z]{1,2}[0-9]{1,3}")
_SPARES = r"(?:[/&,][A-Z])*"
_DASHED = re.compile(
    rf"(?:(?P<unit>(?:{UNIT.pattern})-|[0-9]{{1,4}}))?(?P<letters>[A-Z]{{1,5}})(?P<joint>[- ]?)(?P<number>[0-9]{{1,6}})"
    rf"(?:-(?P<more>[0-9]{{1,4}}))?(?:-?[A-Z]{_SPARES}|[A-Z][0-9]|[A-Z]{{2}})?"
)
# The power industry's KKS: plant, system, its number, the kind of equipment, and its number.
_KKS = re.compile(r"[0-9]{0,2}[A-Z]{3}[0-9]{2} ?[A-Z]{2}[0-9]{3}[A-Z]?")
BUBBLE_TOP = re.compile(r"(?:(?P<unit>[0-9]{1,4})-?)?(?P<letters>[A-Z]{1,6})-?")
BUBBLE_NUMBER = re.compile(rf"[A-Z]?[0-9]{{1,6}}(?:[-.][0-9]{{1,4}})?(?:-?[A-Z]{_SPARES}|[A-Z][0-9]|[A-Z]{{2}})?")
SUFFIX = re.compile(rf"[A-F]{_SPARES}")
_WITH_SPARES = re.compile(r"(.*[0-9]-?)([A-Z](?:[/&,][A-Z])+)")


def is_common_device(letters: str) -> bool:
    return letters in _DEVICES or (letters not in _NO_TAGS and bool(_COMMON_INSTRUMENT.fullmatch(letters)))


def is_bubble(letters: str, number: str) -> bool:
    """Whether these, one above the other, are a tag. One letter over a number is an interlock or a connector.

    >>> [is_bubble(*each.split()) for each in ("LSHH 101A", "PI 1", "NOTE 12", "DN 100", "I 12", "SLOPE 100")]
    [True, True, False, False, False, False]
    """
    if is_common_device(letters):
        return True
    return letters not in _NO_TAGS and bool(_INSTRUMENT.fullmatch(letters)) and sum(map(str.isdigit, number)) > 1


def is_tag(text: str) -> bool:
    """The less a spelling looks like a tag, the more its letters must.

    >>> [is_tag(each) for each in ("V-201", "20VA001", "10-PT-101A", "P-101A/B", "PSV 101", "10LAB20AA001")]
    [True, True, True, True, True, True]
    >>> any(map(is_tag, ('6"-P-1001-A1A', "150-P-1001-A1A", "DN100", "ISO-10628", "12-MAR-2024", "44-PID-002", "A106")))
    False
    """
    if _KKS.fullmatch(text):
        return True
    if not (parts := _DASHED.fullmatch(text)) or (letters := parts["letters"]) in _NO_TAGS:
        return False
    is_device, digits = is_common_device(letters), len(parts["number"])
    if parts["more"] and not is_device and digits > 2 and len(parts["more"]) > 2:  # A line with its size or class.
        return False
    if parts["joint"] == " ":
        return is_device and digits > 1 and letters not in ("AT", "AS", "WE", "FC")
    if parts["joint"]:
        return is_device or letters in _EQUIPMENT or (digits > 1 and (len(letters) < 5 or is_bubble(letters, "00")))
    if parts["unit"]:
        return digits > 2 and (len(letters) > 1 or letters in _EQUIPMENT - {"X"})
    return (is_device and digits > 1) or (letters in _EQUIPMENT - {"X", "M", "S"} and digits > 2)


def each_of(text: str) -> list[str]:
    """
    >>> each_of("P-101A/B"), each_of("V-1")
    (['P-101A', 'P-101B'], ['V-1'])
    """
    parts = _WITH_SPARES.fullmatch(text)
    return [parts[1] + letter for letter in parts[2][::2]] if parts else [text]
