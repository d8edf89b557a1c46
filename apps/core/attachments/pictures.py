"""The few kinds of file that a browser may show. They are told by their bytes, never by a name or a claimed type."""

import re
from io import BytesIO
from typing import IO

from PIL import Image, ImageOps

_STARTS = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
}
_THUMBNAIL = (192, 192)
# After a JPEG has been scaled down while it is read. Anything larger gets a blank thumbnail.
_MOST_PIXELS = 25_000_000


def picture_type(content: IO[bytes]) -> str | None:
    content.seek(0)
    start = content.read(16)
    content.seek(0)
    return next((kind for kind, pattern in _STARTS.items() if re.match(pattern, start, re.DOTALL)), None)


def thumbnail(content: IO[bytes]) -> bytes:
    """A small JPEG, upright as the camera was held. It is blank if the picture is damaged or too large to decode."""
    small = Image.new("RGB", _THUMBNAIL, "#f0f3f6")
    try:
        with Image.open(content, formats=("JPEG", "PNG", "GIF", "WEBP")) as picture:
            picture.draft("RGB", _THUMBNAIL)
            if picture.width * picture.height <= _MOST_PIXELS:
                picture.thumbnail((2 * _THUMBNAIL[0], 2 * _THUMBNAIL[1]))
                fitted = ImageOps.fit(ImageOps.exif_transpose(picture).convert("RGBA"), _THUMBNAIL)
                small.paste(fitted, mask=fitted)
    except Exception:  # Pillow's decoders have no common error.
        small = Image.new("RGB", _THUMBNAIL, "#f0f3f6")
    small.save(out := BytesIO(), "JPEG", quality=80)
    return out.getvalue()
