"""Single lines of text, shaped by Pango as WeasyPrint shapes a page's. This and `painter` use its inner parts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from weasyprint.css.properties import INITIAL_VALUES
from weasyprint.draw.text import draw_emojis, draw_first_line
from weasyprint.matrix import Matrix
from weasyprint.svg.text import Style, TextBox
from weasyprint.text.ffi import ffi, pango
from weasyprint.text.fonts import FontConfiguration
from weasyprint.text.line_break import split_first_line


@cache
def installed_fonts() -> FontConfiguration:
    return FontConfiguration()


@dataclass(frozen=True)
class Line:
    width: float
    _layout: Any
    _style: Any

    @classmethod
    def of(cls, text: str, families: Sequence[str], size: float, bold: bool = False, rtl: bool = False) -> "Line":
        style = Style(INITIAL_VALUES, font_family=tuple(families), font_size=size, font_weight=700 if bold else 400)
        style["direction"] = "rtl" if rtl else "ltr"
        style.font_config = installed_fonts()
        layout, _, _, width, _, _ = split_first_line(text, style, None, math.inf, 0)
        layout.reactivate(style)
        return cls(width, layout, style)

    @property
    def lacks_a_glyph(self) -> bool:
        run = self._layout.get_first_line()[0].runs
        while run != ffi.NULL:
            glyphs = run.data.glyphs
            for each in glyphs.glyphs[0 : glyphs.num_glyphs]:
                if each.glyph != pango.PANGO_GLYPH_EMPTY and each.glyph & pango.PANGO_GLYPH_UNKNOWN_FLAG:
                    return True
            run = run.next
        return False

    def painter(self, stream: Any) -> Callable[[Any], None]:
        """What paints it from the origin of a page whose y runs down. It serves for every page of that document."""
        scratch, box = stream.clone(), TextBox(self._layout, self._style)
        box.baseline = 0
        scratch.begin_text()
        emojis = draw_first_line(scratch, box, "none", "none", Matrix(d=-1))
        scratch.end_text()
        operators, style = scratch.stream, {"font_size": self._style["font_size"], "image_rendering": "auto"}

        def paint(page: Any) -> None:
            page.stream += operators
            draw_emojis(page, style, 0, 0, emojis)

        return paint
