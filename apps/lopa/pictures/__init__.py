"""SVG pictures, drawn from plain data so that a page and a report show the same."""
