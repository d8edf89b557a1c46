"""Tags, title blocks and pictures from drawings, and what is said of files that give none."""

import io
import json
import random
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from PIL import Image, ImageDraw
from pypdf import PdfWriter
from pypdf.generic import ArrayObject, DictionaryObject, NameObject, NumberObject

from apps.drawings.reading import Unreadable, check_pattern, read_drawing, sheets, tiles
from benchmarks.drafting import A3, Draft, crowded, save

FILES = Path(__file__).parent / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text())


@pytest.fixture
def read(tmp_path):
    return lambda *drafts, **options: list(read_drawing(save(tmp_path / "sheets.pdf", drafts), **options))


def names(sheet):
    return sorted(tag.tag for tag in sheet.tags)


def assert_placed(tags, expected):
    assert sorted(tag["tag"] for tag in tags) == sorted(expected)
    for tag in tags:
        assert abs(tag["x"] - expected[tag["tag"]][0]) < 0.01 and abs(tag["y"] - expected[tag["tag"]][1]) < 0.01


def scattered(texts=(), bubbles=(), **options):
    draft = Draft(**options)
    for index, words in enumerate(texts):
        draft.text(words, 150 + 290 * (index % 4), 30 + 30 * (index // 4))
    for index, lines in enumerate(bubbles):
        draft.bubble(lines, 60 + 100 * (index % 11), 500 + 80 * (index // 11))
    return draft


@pytest.mark.parametrize("name", EXPECTED)
def test_the_command_finds_every_tag_and_nothing_else(name):
    call_command("read_drawing", FILES / name, stdout=(printed := io.StringIO()))
    for sheet, expected in zip(json.loads(printed.getvalue())["sheets"], EXPECTED[name], strict=True):
        assert_placed(sheet["tags"], {tag["tag"]: (tag["x"], tag["y"]) for tag in expected})
        assert (sheet["number"], sheet["revision"]) == ("44-PID-001", "B" if "revision-b" in name else "A")


def test_a_crowded_a0_sheet_is_read_whole(read):
    (sheet,) = read(draft := crowded(2000))
    assert_placed([vars(tag) for tag in sheet.tags], draft.tags)


WRITTEN = {
    "V-201": ["V-201"],
    "20VA001": ["20VA001"],
    "P-101A/B/C": ["P-101A", "P-101B", "P-101C"],
    "P-102 A/B": ["P-102A", "P-102B"],
    "(TK-7)": ["TK-7"],
    "E - 310": ["E-310"],
    "PSV 410": ["PSV-410"],
    "FV–411": ["FV-411"],
    '2" XV-412': ["XV-412"],
    "FCV_409": ["FCV-409"],
    "HV413": ["HV413"],
    "A10-PT-414": ["A10-PT-414"],
    "TT-10-415": ["TT-10-415"],
    "10LAB20AA001": ["10LAB20AA001"],
    "K-501 FEED COMPRESSOR": ["K-501"],
    "V-601, V-602": ["V-601", "V-602"],
}
NOT_TAGS = [
    *('6"-P-1001-A1A', "150-P-1002-A1A", '6" P-1003', 'P-1004-6"-CS', "P-1005-150", '1 1/2"-CW-1006', "4 - P-1007 -B2"),
    *("DN100", "DN 80", "PN-16", "SCH 40", "CL150", "SS316", "M20", "A106", "ASTM A-105", "100X50", "H2S", "CO2"),
    *("ISO 10628", "API-650", "ASME B16.5", "12-MAR-2024", "MAR-24", "2024-03-12", "REV-2", "SIL-2", "NOTE-12"),
    *("44-PID-002", "SEE DWG A-1234", "DRAWING NO. D-4411", "SET AT 150 PSIG", "EL-100", "N-1", "PSV-9 DELETED"),
    *("3. PSV-8 IS SIZED FOR FIRE.", "THE LINE FROM V-77 SHALL DRAIN FREELY BACK"),
]
BUBBLES = {
    ("PT", "101A"): ["PT-101A"],
    ("10", "PT", "102"): ["10-PT-102"],
    ("10 PT", "103"): ["10-PT-103"],
    ("10-PT", "104"): ["10-PT-104"],
    ("PT", "10", "105"): ["PT-10-105"],
    ("PT", "106", "B"): ["PT-106B"],
    ("PT", "107 A"): ["PT-107A"],
    ("PT", "108A/B"): ["PT-108A", "PT-108B"],
    ("PDAHH", "1-09"): ["PDAHH-1-09"],
    ("TI", "7"): ["TI-7"],
    ("ZSO  ZSC", "110  111"): ["ZSO-110", "ZSC-111"],
    ("LT", "112", "LIC", "113"): ["LT-112", "LIC-113"],
    ("UZ", "114"): ["UZ-114"],
    **dict.fromkeys([("NOTE", "12"), ("I", "115"), ("DN", "100"), ("SHEET", "12"), ("MIN", "300"), ("REV", "0")], ()),
    ("VENT AT", "300 MM"): [],
}


@pytest.mark.parametrize("stroked", [False, True])
def test_tags_are_told_from_all_else_that_a_sheet_says(read, stroked):
    (sheet,) = read(scattered([*WRITTEN, *NOT_TAGS], BUBBLES, stroked=stroked))
    assert names(sheet) == sorted(tag for tags in (*WRITTEN.values(), *BUBBLES.values()) for tag in tags)


def test_places_hold_at_any_turn_of_text_and_page_and_with_a_crop(tmp_path):
    draft, chance = Draft(), random.Random(4)
    for index in range(24):
        x, y, turned = 200 + 140 * (index % 6), 200 + 130 * (index // 6), chance.choice([0, 90, 180, 270, 30, 45])
        draft.bubble(("PT", str(100 + index)), x, y, chance.choice([3, 7, 12]), turned)
        draft.text(f"V-{100 + index}", x + 65, y + 60, 7, turned)
        draft.tags |= {f"PT-{100 + index}": (x, y), f"V-{100 + index}": (x + 65, y + 60)}
    draft.text("V-999", 40, 40)
    writer = PdfWriter(clone_from=save(tmp_path / "a.pdf", [draft] * 4))
    for quarter, page in enumerate(writer.pages):
        page.rotate(90 * quarter).cropbox = ArrayObject(map(NumberObject, (100, 42, 1100, 742)))
    writer.write(tmp_path / "b.pdf")
    places = {tag: ((x - 100) / 1000, (y - 100) / 700) for tag, (x, y) in draft.tags.items()}
    for sheet in read_drawing(tmp_path / "b.pdf"):
        assert_placed([vars(tag) for tag in sheet.tags], places)
        places = {tag: (1 - y, x) for tag, (x, y) in places.items()}


def test_text_written_a_letter_at_a_time_or_twice_is_one_tag(read):
    draft = Draft()
    for words, x, y in (("PSV", 100, 100), ("101", 100, 109), ("V-201", 300, 100)):
        for place, letter in enumerate(words):
            draft.text(letter, x + 4.2 * place, y)
    random.Random(1).shuffle(draft.strokes)
    for x, words in ((500, "E-301"), (700, "DN50"), (500.2, "E-301")):
        draft.text(words, x, 100)
    assert names(*read(draft)) == ["E-301", "PSV-101", "V-201"]


def test_a_number_beside_bubbles_is_a_unit_only_if_that_is_the_sheets_custom(read):
    with_units, with_a_size = (scattered(bubbles=[("PT", f"10{n}") for n in range(4)]) for _ in range(2))
    for index in range(4):
        with_units.text("20", 60 + 100 * index - 23, 500)
    with_a_size.text("25", 60 - 23, 500)
    first, second = read(with_units, with_a_size)
    assert names(first) == [f"20-PT-10{n}" for n in range(4)]
    assert names(second) == [f"PT-10{n}" for n in range(4)]


def test_known_tags_keep_the_plants_spelling_and_a_pattern_admits_only_what_fits(read):
    draft = scattered(["102-C", "FLARE KO", "V-5", "77/AB/1", '6"-P-1001-A1A'], [("PT", "101"), ("Q", "12")])
    known = ["102 C", "Flare KO", "pt101", "Q-12", "P-1001"]
    assert names(*read(draft, known=known)) == ["102 C", "Flare KO", "Q-12", "V-5", "pt101"]
    assert names(*read(draft, known=["102 C"], pattern="##/@@/#[#], @@-###")) == ["102 C", "77/AB/1", "PT-101"]


@pytest.mark.parametrize("pattern", [r"\d+-\w+", "##-[@", "PT", "[#]" * 9, "#" * 301])
def test_a_pattern_that_is_none_is_refused(pattern):
    with pytest.raises(ValueError, match="tag pattern"):
        check_pattern(pattern)


def test_a_title_block_of_cells_is_read_and_its_sister_drawings_are_no_tags(read):
    draft = scattered(["100-D-0013", "100-V-201"])
    for words, x, y, size in [
        *(("REV", 620, 760, 5), ("A", 620, 770, 6), ("B", 620, 780, 6), ("REFERENCE DWG NO. 100-D-0001", 700, 700, 5)),
        *(("TITLE", 900, 735, 5), ("PIPING AND INSTRUMENT DIAGRAM", 1020, 748, 9), ("CRUDE DESALTER", 1020, 762, 9)),
        *(("DRAWING No.", 910, 792, 5), ("100-D-0012", 960, 806, 12), ("REV.", 1140, 792, 5), ("C1", 1146, 806, 12)),
    ]:
        draft.text(words, x, y, size)
    (sheet,) = read(draft)
    assert (sheet.number, sheet.revision) == ("100-D-0012", "C1")
    assert (sheet.title, names(sheet)) == ("PIPING AND INSTRUMENT DIAGRAM CRUDE DESALTER", ["100-V-201"])


def test_a_projects_number_is_no_tag_and_a_short_line_of_the_title_is_kept(read):
    draft = scattered(["V-201"])
    for words, x, y, size in [
        *(("TITLE", 800, 735, 5), ("PIPING AND INSTRUMENT DIAGRAM", 1020, 748, 9), ("COOLER", 1020, 762, 9)),
        *(("PROJECT No.", 780, 792, 5), ("J-4471", 785, 806, 11)),
    ]:
        draft.text(words, x, y, size)
    (sheet,) = read(draft)
    assert (sheet.title, names(sheet)) == ("PIPING AND INSTRUMENT DIAGRAM COOLER", ["V-201"])


def test_a_tag_typed_onto_a_scan_or_among_drawn_letters_does_not_make_the_sheet_read(read):
    scan, drawn, plain = (scattered(["PT-99"]) for _ in range(3))
    scan.strokes.append(f"q {A3[0]} 0 0 {A3[1]} 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G /F /AHx ID ff> EI Q")
    for at in range(3000):
        drawn.line((at / 3, 400), (at / 3, 405))
    found = read(scan, drawn, plain)
    assert [names(sheet) for sheet in found] == [["PT-99"]] * 3
    assert "is a scan" in found[0].problem and "drawn as lines" in found[1].problem and not found[2].problem


def test_sheets_with_no_tags_say_why(read):
    nonsense, lines = scattered(["V-201", "V-202"]), Draft()
    glyphs = ArrayObject([NumberObject(33), *(NameObject(f"/x{code}") for code in range(90))])
    nonsense.font[NameObject("/Encoding")] = DictionaryObject({NameObject("/Differences"): glyphs})
    lines.line((0, 0), (50, 50))
    found = read(nonsense, lines, scattered(["LEGEND"]))
    assert [sheet.tags for sheet in found] == [[], [], []]
    for sheet, why in zip(found, ("nonsense", "holds no text", "tag pattern"), strict=True):
        assert why in sheet.problem


@pytest.mark.parametrize(("kind", "mode"), [("pdf", "L"), ("png", "RGBA"), ("jpeg", "RGB"), ("tiff", "1")])
def test_a_scan_says_so_and_is_shown_all_the_same(tmp_path, kind, mode):
    scan = Image.new(mode, (1200, 800), "#fff0" if mode == "RGBA" else "white")
    ImageDraw.Draw(scan).rectangle((600, 0, 1200, 400), fill="black")
    scan.save(tmp_path / "scan", kind, dpi=(200, 200))
    (sheet,) = read_drawing(tmp_path / "scan", tiles_into=tmp_path)
    assert not sheet.tags and "is a scan" in sheet.problem
    assert (sheet.width_pt, sheet.height_pt) == pytest.approx((432, 288), rel=1e-3)
    whole = Image.open(io.BytesIO(tiles.read(tiles.archive_of(tmp_path, 0), 8, 0, 0))).convert("L")
    shades = [whole.getpixel((whole.width * x // 4, whole.height * y // 4)) for y in (1, 3) for x in (1, 3)]
    assert [shade > 128 for shade in shades] == [True, False, True, True]


def test_tiles_cover_every_level_and_meet_across_bands(read, tmp_path):
    draft = Draft()
    draft.strokes.append(f"1 0 0 rg 0 0 {A3[0] / 2} 100 re f")
    draft.text("V-1", 900, 100, 6)
    (sheet,) = read(Draft(), draft, tiles_into=tmp_path, only=[1])
    archive, (width, height) = tiles.archive_of(tmp_path, 1), sheet.pixels
    deepest, last_row = (width - 1).bit_length(), (height - 1) // tiles.TILE
    corner = Image.open(io.BytesIO(tiles.read(archive, deepest, 0, last_row)))
    assert last_row >= 4 and corner.size == (tiles.TILE, height - last_row * tiles.TILE)
    assert corner.getpixel((5, corner.height - 5)) == (255, 0, 0)
    assert Image.open(io.BytesIO(tiles.read(archive, 0, 0, 0))).size == (1, 1)
    assert tiles.read(archive, deepest, 0, last_row + 1) is None and not tiles.archive_of(tmp_path, 0).exists()


def _truncated_picture(path):
    Image.effect_noise((300, 300), 50).save(path, "png")
    path.write_bytes(path.read_bytes()[:2000])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: save(path, [Draft()], password="secret"), "is encrypted"),
        (lambda path: path.write_bytes((FILES / "plain.pdf").read_bytes()[:300]), "is damaged"),
        (lambda path: path.write_text("<svg/>"), "not a PDF, PNG, JPEG or TIFF"),
        (lambda path: path.touch(), "not a PDF"),
        (lambda path: save(path, [Draft(), Draft((90_000, 100))]), "Sheet 2 has no size, or is longer than 5 m"),
        (lambda path: save(path, [Draft()] * 1001), "more than 1,000 sheets"),
        (_truncated_picture, "picture of sheet 1 is damaged"),
        (lambda path: None, "No such file"),
    ],
)
def test_a_bad_file_gets_a_clear_message(tmp_path, make, message):
    make(tmp_path / "bad.pdf")
    with pytest.raises(CommandError, match=message):
        call_command("read_drawing", tmp_path / "bad.pdf")


def test_a_pdf_that_is_only_locked_against_editing_is_read(tmp_path):
    assert names(*read_drawing(save(tmp_path / "a.pdf", [scattered(["V-1"])], password=""))) == ["V-1"]


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MOST_SECONDS_A_SHEET", 0.01, "takes more than 0.01 s"),
        ("MOST_MEMORY", 2**26, "needs more than 0.0625 GB"),
        ("MOST_BYTES", 100, "The file is larger than"),
    ],
)
def test_the_limits_hold(monkeypatch, tmp_path, limit, value, message):
    monkeypatch.setattr(sheets, limit, value)
    with pytest.raises(Unreadable, match=message):
        list(read_drawing(FILES / "plain.pdf", tiles_into=tmp_path))
