from apps.core.files import Damaged, read_whole
from apps.core.wording import first_few
from apps.reports.pdf import fonts
from apps.reviews.models import Revision
from safetycalc.base import Caution

_CHARACTERS_NAMED = 5


def font_warnings(revision: Revision) -> list[Caution]:
    """An approved PDF is for ever, so people should hear beforehand of the characters that it could not show."""
    try:
        text = read_whole(revision.snapshot, revision.sha256).decode() + revision.note + revision.submitted_by
        missing = fonts.missing(text)
    except (Damaged, OSError):  # The revision's page reports the one, and /health/ the lack of Pango.
        return []
    if not missing:
        return []
    named = first_few([f"{each} (U+{ord(each):04X})" for each in missing], _CHARACTERS_NAMED)
    if wanted := fonts.to_install(missing):
        remedy = f"Before it is approved, have {' and '.join(wanted)} installed on the server, and SafetyWeb restarted."
    else:
        remedy = "No standard font has such characters: type them again, and submit again."
    return [Caution("missing-font", f"The server has no font for {named}, so the PDF will print code points. {remedy}")]
