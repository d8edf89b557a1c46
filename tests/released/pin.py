"""Pins the shape of each format that no release has written yet: `python -m tests.released.pin`."""

import sys

from tests.released.make import scratch_installation


def main():
    with scratch_installation() as folder:
        from tests.released.fixtures import VERSIONS
        from tests.released.shapes import as_text, pin_of, released_shapes
        from tests.released.today import import_plants, written_shapes

        import_plants(VERSIONS[-1])
        released, written = released_shapes(), written_shapes(folder)
    if changed := [name for (name, number), shape in written.items() if released.get((name, number), shape) != shape]:
        sys.exit(f"A release wrote this format otherwise: {', '.join(changed)}. Raise its number in core/formats.py.")
    for key, shape in (released | written).items():
        pin_of(*key).write_text(as_text(shape))


if __name__ == "__main__":
    main()
