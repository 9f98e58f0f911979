import gzip
import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.inputs.dialects import ENCODINGS, TABLE_FORMS, refusal, saved
from vidtrack.errors import InputError
from vidtrack.records import NO_BOX, Box
from vidtrack.tables.mot import read_mot
from vidtrack.tables.table import read_table
from vidtrack.tables.tracks import NoIdentities, read_observations, read_tracks
from vidtrack.text import limits
from vidtrack.text.cells import safe_cell
from vidtrack.text.decode import read_text

HEADER = "time,id,x,y\n"
CSV = HEADER + "0,1,8.457,3.5\n0.4,1,9.126,3.75\n0.4,2,-1.5,1234.25\n0.8,2,-1.25,1234.5\n"
PLACES = [(0, 1, 8.457, 3.5), (0.4, 1, 9.126, 3.75), (0.4, 2, -1.5, 1234.25), (0.8, 2, -1.25, 1234.5)]
MOT = "1,7,10.5,20,30.25,40,1,-1,-1,-1\n3,7,12.5,21,30.25,40,0,-1,-1,-1\n"
MOT_ROWS = [[1, 7, 10.5, 20, 30.25, 40, 1], [3, 7, 12.5, 21, 30.25, 40, 0]]
XML = """<?xml version="1.0" encoding="UTF-8"?><dataset name="café">
<frame number="0"><objectlist><object id="0"><box h="40" w="20" xc="100" yc="50"/></object></objectlist>
<grouplist><group id="5"><box h="9" w="9" xc="9" yc="9"/></group></grouplist></frame>
<frame number="25"><objectlist><object id="0"><box h="40" w="20" xc="110" yc="50"/></object></objectlist>
</frame></dataset>
"""


def places(path):
    return [
        (result.time, track.id, *track.position) for result in read_tracks(path) for track in result.tracks
    ]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("form", TABLE_FORMS)
def test_every_dialect_reads_like_the_clean_file(tmp_path, form, encoding):
    assert places(saved(tmp_path, ENCODINGS[encoding](TABLE_FORMS[form](CSV)))) == PLACES
    assert read_mot(saved(tmp_path, ENCODINGS[encoding](TABLE_FORMS[form](MOT)))).tolist() == MOT_ROWS


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(HEADER, "Time (s),Track ID,X [m],pos_y\n"),
        CSV.replace("0.4,2", HEADER + "0.4,2"),
        CSV.replace(",1,", ",alice,").replace(",2,", ",Bob,"),
        CSV.replace(",1,", ",P1,").replace(",2,", ",2.0,"),
        CSV.replace("\n0", "\n0:00:00"),
        CSV.replace("1234.25", '"1,234.25"').replace("-", "\u2212"),
        "y,note,id,x,time\n1234.5,,2,-1.25,.8\n3.75,a,1,9.126,.4\n1234.25,,2,-1.5,.4\n3.5,,1,8.457,0\n",
    ],
    ids=["units", "joined", "names", "numbered names", "clock", "thousands", "shuffled"],
)
def test_other_spellings_read_like_the_clean_file(tmp_path, text):
    assert places(saved(tmp_path, text)) == PLACES


def test_names_take_free_numbers_and_are_kept_in_the_new_event(tmp_path):
    path = saved(tmp_path, HEADER + "1,Zoë,0,0\n2,4,0,0\n2,P4,0,0\n")
    named = {e.ids[0]: e.details.get("name") for r in read_tracks(path) for e in r.events if e.type == "new"}
    assert named == {5: "Zoë", 4: None, 6: "P4"}


def test_first_and_last_rows_are_new_and_exit_unless_the_file_ends(tmp_path):
    results = list(read_tracks(saved(tmp_path, CSV)))
    assert [[track.state for track in r.tracks] for r in results] == [["new"], ["exit", "new"], ["normal"]]
    assert [(e.time, e.type, e.ids) for r in results for e in r.events] == [
        (0, "new", (1,)),
        (0.4, "exit", (1,)),
        (0.4, "new", (2,)),
    ]
    assert results[0].tracks[0].box == NO_BOX


def test_our_own_table_keeps_its_frames_boxes_and_states(tmp_path):
    text = "time,id,x,y,frame,left,top,width,height,state,speed,heading\n"
    text += "2,3,1,2,51,5,6,7,8,occluded,0,0\n3,3,1,2,76,5,6,7,8,exit,0,0\n"
    saved(tmp_path, json.dumps({"frames": 100, "seconds": 4, "width": 64, "height": 48}), "summary.json")
    first, last = read_tracks(saved(tmp_path, text, "tracks.csv"))
    assert (first.number, first.size, first.tracks[0].box) == (51, (64, 48), Box(5, 6, 7, 8))
    assert (first.tracks[0].state, last.tracks[0].state) == ("occluded", "exit")


def test_a_row_with_a_place_on_the_floor_needs_no_box(tmp_path):
    (result,) = read_tracks(saved(tmp_path, "time,id,x,y,left,top,width,height\n0,1,2,3,,,,\n"))
    assert (result.tracks[0].position, result.tracks[0].box) == ((2, 3), NO_BOX)


@pytest.mark.parametrize(
    "text",
    [
        "time,x,y\n0,1,2\n0,3,4\n",
        HEADER + "0,,1,2\n0,,3,4\n",
        "1,-1,1,2,3,4\n" * 2,
        "1,\u22121,1,2,3,4\n" * 2,
    ],
)
def test_rows_without_ids_are_observations_and_not_tracks(tmp_path, text):
    with pytest.raises(NoIdentities):
        read_tracks(saved(tmp_path, text))
    (result,) = read_observations(saved(tmp_path, text))
    assert ([(track.id, track.state) for track in result.tracks], result.events) == ([(-1, "normal")] * 2, ())


def test_mot_times_come_from_the_option_then_seqinfo_then_the_default(tmp_path):
    (tmp_path / "gt").mkdir()
    path = saved(tmp_path / "gt", MOT)
    assert [(r.time, r.size) for r in read_tracks(path)] == [(0, None), (0.08, None)]
    saved(tmp_path, "[Sequence]\nframeRate=10\nimWidth=640\nimHeight=480\n", "seqinfo.ini")
    assert [(r.time, r.size) for r in read_tracks(path)][-1] == (0.2, (640, 480))
    assert [r.time for r in read_tracks(path, fps=4)] == [0, 0.5]
    saved(tmp_path, "frameRate=fast", "seqinfo.ini")
    with pytest.raises(InputError, match="framerate must be a number"):
        read_tracks(path)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("", []),
        ("1,2,3,4,5,6\n", [[1, 2, 3, 4, 5, 6, 1]]),
        ("1,2,3,4,5,6,0,7,0.25\n", [[1, 2, 3, 4, 5, 6, 0]]),
        ("0,2,3,4,5,6\n1,2,3,4,5,6\n", [[1, 2, 3, 4, 5, 6, 1], [2, 2, 3, 4, 5, 6, 1]]),
        ("1,-1,3,4,5,6,.5\n1,-1,3,4,5,6,.7\n", [[1, -1, 3, 4, 5, 6, 0.5], [1, -1, 3, 4, 5, 6, 0.7]]),
        ("frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n" + MOT, MOT_ROWS),
        ("1.00e+00 1.20e+01 3.00e+00 4.00e+00 5.00e+00 6.00e+00\n", [[1, 12, 3, 4, 5, 6, 1]]),
    ],
    ids=["nothing found", "6 columns", "9 columns", "frames from 0", "detections", "header", "savetxt"],
)
def test_mot_layouts(tmp_path, text, rows):
    assert read_mot(saved(tmp_path, text)).tolist() == rows


def test_the_ids_of_detections_are_not_read(tmp_path):
    assert read_mot(saved(tmp_path, "1,0,3,4,5,6\n1,0,7,4,5,6\n"), detections=True)[:, 1].tolist() == [-1, -1]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_caviar_objects_are_read_and_groups_are_not(tmp_path, encoding):
    results = read_tracks(saved(tmp_path, ENCODINGS[encoding](XML)))
    assert [(r.number, r.time, r.size, t.id, t.box) for r in results for t in r.tracks] == [
        (1, 0, (384, 288), 0, Box(90, 30, 20, 40)),
        (26, 1, (384, 288), 0, Box(100, 30, 20, 40)),
    ]


def test_xml_may_declare_a_code_page(tmp_path):
    assert "café" in read_text(saved(tmp_path, XML.replace("UTF-8", "windows-1252").encode("cp1252")))


def test_real_caviar_xml_gives_the_boxes_of_its_mot_copy(data):
    from_xml = read_mot(data / "caviar-xml/corridor/cols1gt.xml")
    from_xml[:, 1] += 1
    assert np.array_equal(from_xml, read_mot(data / "tracking/caviar-corridor/gt.txt"))


REFUSED = {
    "line 4: x is 'NaN', not a finite number": CSV.replace("-1.5", "NaN"),
    "line 3: y is empty": CSV.replace(",3.75", ""),
    "line 2: id is empty": CSV.replace("0,1,", "0,,"),
    "line 6: time 0.4 and id '1' are repeated from line 3": CSV + "0.40,1,0,0\n",
    "line 3: frame 1 and id '7' are repeated from line 1": MOT + MOT,
    "line 1: the header has no column y": "time,id,x,z\n0,1,2,3\n",
    "line 1: the header has no column x or y": "time,id,x (cm),y (cm)\n0,1,2,3\n",
    "line 1: two columns could be x": "time,id,x,X,y\n0,1,2,3,4\n",
    "line 1: x and y beside a width": "frame,id,x,y,w,h\n1,1,2,3,4,5\n",
    "line 1: these columns are unknown": "image,object,a,b,c,d\n1,1,2,3,4,5\n",
    "line 1: expected the header time,id,x,y": "0,1,2,3\n",
    "line 2: has 6 cells where 4 were expected; decimal commas": HEADER + "0,1,2,5,3,5\n",
    "line 2: '1.234' may be a decimal or thousands": "time;id;x;y\n0,5;1;1.234;2\n",
    "line 2: '1,288' may be a decimal or thousands": '1,1,980,5,9,9\n2,1,"1,288",5,9,9\n',
    "line 3: confidence is empty": "frame,id,left,top,width,height,conf\n1,1,5,5,9,9,.5\n2,1,5,5,9,9,\n",
    "line 2: right is 4, but must be at least left": "frame,id,x1,y1,x2,y2\n1,1,5,5,4,9\n",
    "line 2: x is 'n/a'": "Zara\n10\t1\tn/a\t2.5\n20\t1\t1.5\t2.5\n",
    "has no id column": "frame,x1,y1,x2,y2\n",
    "line 2: time is '01/02/2024 10:00'; write": HEADER + "01/02/2024 10:00,1,2,3\n",
    "line 2: a quote opens here": HEADER + '0,1,2,"3\n1,1,2,3\n',
    "line 2: is not UTF-8 text": (HEADER + "0,Zoë,1,1\n").encode("cp1252"),
    "line 1: height is empty": "1,7,10,20,30\n" + MOT,
    "line 1: frame is 1.5, but must be a whole number": "1.5" + MOT[1:],
    "line 1: width is -30.25, but must be 0 or more": MOT.replace("30", "-30"),
    "line 2: x is 1e+300": CSV.replace("8.457", "1e300"),
    "id -1 of detections": MOT.replace(",7,", ",-1,"),
    "is empty": "",
    "is a workbook": b"PK\x03\x04\0\0",
    "incomplete gzip": gzip.compress(CSV.encode())[:-9],
    "line 6: holds zero bytes": CSV + "\0" * 8,
    "line 2: is longer than the limit": HEADER + "1" * (limits.LINE_CHARACTERS + 1),
    "more than the limit of 5000 objects": HEADER + "".join(f"0,{i},0,0\n" for i in range(5001)),
    "line 4: the XML is damaged or incomplete": XML[:-40],
    "line 2: w is 'nan', not a finite number": XML.replace('w="20"', 'w="nan"'),
    "line 2: <box> has no attribute 'xc'": XML.replace("xc=", "x="),
    "line 4: frame 1 and id '0' are repeated from line 2": XML.replace('"25"', '"0"'),
    "line 1: XML entities are not read": '<!DOCTYPE d [<!ENTITY a "0">]><d><frame number="&a;"/></d>',
    "nested deeper than the limit of 32": "<dataset>" + "<a>" * 100_000,
    "not CAVIAR XML": '<?xml version="1.0"?><annotations/>',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_file_line_and_cause(tmp_path, cause):
    assert cause in refusal(read_tracks, saved(tmp_path, REFUSED[cause]))


def test_files_that_cannot_be_opened(tmp_path):
    assert "no such file" in refusal(read_tracks, tmp_path / "absent.csv")
    assert "directory" in refusal(read_tracks, tmp_path)


def test_the_size_limit_holds_before_reading_and_after_unpacking(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.TABLE_BYTES + 1)
    assert "limit of 1024 MB" in refusal(read_tracks, tmp_path / "huge.csv")
    packed = saved(tmp_path, gzip.compress(b" " * 3 * limits.MEGABYTE))
    assert "limit of 1 MB" in refusal(lambda path: read_text(path, limits.MEGABYTE), packed)


def test_any_table_is_read_by_its_column_names(tmp_path):
    path = saved(tmp_path, "Labels\nStart;Side A;other\n0,5;1 2;x\n\n1:30;;y\n")
    table = read_table(path, numbers=["start"], texts=["side_a", "side_b"], optional=["side_b"])
    assert (table.numbers["start"].tolist(), table.texts) == ([0.5, 90], {"side_a": ["1 2", ""]})
    assert table.lines.tolist() == [3, 5]


@pytest.mark.parametrize("name", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", "  =1", "\uff1d1"])
def test_a_name_cannot_become_a_formula(name):
    assert safe_cell(name) == f"'{name}"
    assert safe_cell(f"door{name}") == f"door{name}"


number = st.integers(-(10**7), 10**7).map(lambda value: value / 1000)
instant_and_id = st.tuples(st.integers(1, 20), st.integers(0, 5))
forms, encodings = st.sampled_from(list(TABLE_FORMS)), st.sampled_from(list(ENCODINGS))


@given(st.dictionaries(instant_and_id, st.tuples(number, number), min_size=1), forms, encodings)
def test_any_rows_in_any_order_and_dialect_come_back_sorted(tmp_path_factory, rows, form, encoding):
    def written(text):
        return saved(tmp_path_factory.getbasetemp(), ENCODINGS[encoding](TABLE_FORMS[form](text)))

    rows = [(*key, *place) for key, place in rows.items()]
    boxes = [[*row, 5.5, 9, 1] for row in rows]
    assert places(written(HEADER + "".join(f"{t},{i},{x},{y}\n" for t, i, x, y in rows))) == sorted(rows)
    assert read_mot(written("".join(",".join(map(str, box)) + "\n" for box in boxes))).tolist() == sorted(
        boxes
    )


damage = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), st.text('0.,;:"e-<>&\n\t nfé', max_size=4)))


@pytest.mark.parametrize("text", [CSV, MOT, XML], ids=["csv", "mot", "caviar"])
@given(damage=damage, noise=st.binary(max_size=40))
def test_a_damaged_file_gives_sound_tracks_or_a_message(tmp_path_factory, text, damage, noise):
    for share, cut, inserted in damage[:3]:
        place = int(share * len(text))
        text = text[:place] + inserted + text[place + cut :]
    for content in (text, noise):
        with suppress(InputError):
            found = places(saved(tmp_path_factory.getbasetemp(), content))
            assert np.isfinite(found).all()
            assert [row[:2] for row in found] == sorted({row[:2] for row in found})
