import numpy as np
import pytest

from tests.output.helpers import events_in, rows_in, summary_in
from vidtrack import Box, Event, InputError, Relation, Result, Routine, Settings, State, Track
from vidtrack.output.results.files import ResultFiles

BOX = Box(10, 20.5, 30, 60)


def write(folder, *results, settings=None):
    with ResultFiles(folder, settings) as files:
        for result in results:
            files.write(result)
    return files.write_summary()


def at(number, **contents):
    return Result(number=number, time=(number - 1) / 2, size=(320, 240), **contents)


def test_hidden_objects_are_in_the_mot_file_but_exits_and_boxless_tracks_are_not(tmp_path):
    tracks = (
        Track(
            id=1, box=BOX, state=State.OCCLUDED, confidence=0.5, position=(1, 2), speed=1.25, heading=359.99
        ),
        Track(id=2, box=BOX, state=State.EXIT),
        Track(id=3, position=(4, 5), kind="=a,b", activity="moving"),
    )
    write(tmp_path, at(3, tracks=tracks))
    assert (tmp_path / "tracks.txt").read_text() == "3,1,10.00,20.50,30.00,60.00,0.50,-1,-1,-1\n"
    assert (tmp_path / "tracks.csv").read_text().splitlines() == [
        "time,id,x,y,frame,left,top,width,height,state,speed,heading,kind,activity",
        "1.000,1,1.000,2.000,3,10.00,20.50,30.00,60.00,occluded,1.25,0.0,,",
        "1.000,2,0.000,0.000,3,10.00,20.50,30.00,60.00,exit,0.00,0.0,,",
        '1.000,3,4.000,5.000,3,,,,,normal,0.00,0.0,"\'=a,b",moving',
    ]


def test_an_event_keeps_its_details_but_they_cannot_replace_its_own_keys(tmp_path):
    details = {"zone": 'the "till"\n', "chance": np.float32(0.5), "type": "other"}
    write(tmp_path, at(1, events=(Event(0.12345, 1, "enter", (np.int64(7),), details),)))
    assert events_in(tmp_path) == [
        {"time": 0.123, "frame": 1, "type": "enter", "ids": [7], "zone": 'the "till"\n', "chance": 0.5}
    ]


def test_relations_become_spans_with_their_mean_probability(tmp_path):
    held = [("approach", 0.6), ("approach", 0.8), ("meet", 0.9), None, ("meet", 0.5), ("meet", 0.7)]
    write(
        tmp_path,
        *(at(n, relations=(Relation(r[0], 2, 1, r[1]),) if r else ()) for n, r in enumerate(held, 1)),
    )
    assert (tmp_path / "relations.csv").read_text().splitlines()[1:] == [
        "0.000,0.500,approach,2,1,0.700",
        "1.000,1.000,meet,2,1,0.900",
        "2.000,2.500,meet,2,1,0.600",
    ]


def test_a_relation_that_still_goes_on_is_already_on_disk(tmp_path):
    with ResultFiles(tmp_path) as files:
        for number in range(1, 8):
            files.write(at(number, relations=(Relation("together", 1, 2, 1.0),)))
        (row,) = rows_in(tmp_path / "relations.csv")
    assert (row["start"], row["end"]) == ("0.000", "3.000")


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    write(
        tmp_path, at(1, routines=(Routine(1, "=1+1_to_café, back", 0.5), Routine(2, "a_to_b", 1, "@x", 0.25)))
    )
    assert [list(row.values()) for row in rows_in(tmp_path / "routines.csv")] == [
        ["0.000", "1", "'=1+1_to_café, back", "0.500", "", ""],
        ["0.000", "2", "a_to_b", "1.000", "'@x", "0.250"],
    ]


def test_a_stage_that_was_asked_for_has_its_file_even_if_it_found_nothing(tmp_path):
    write(tmp_path, at(1), settings=Settings().changed(relations={"enabled": True}))
    assert rows_in(tmp_path / "relations.csv") == []
    assert not (tmp_path / "routines.csv").exists()


def test_the_summary_counts_each_id_once(tmp_path):
    ids = [(5, 70_000), (0,), (5,), (70_000, 1029)]
    summary = write(
        tmp_path, *(at(n, tracks=tuple(Track(id=i) for i in row)) for n, row in enumerate(ids, 1))
    )
    assert summary == summary_in(tmp_path)
    assert [summary[key] for key in ("frames", "seconds", "tracks", "width")] == [4, 2.0, 4, 320]
    assert Settings.model_validate(summary["settings"]) == Settings()


def test_an_earlier_summary_does_not_vouch_for_an_unfinished_run(tmp_path):
    assert write(tmp_path, at(1))["complete"]
    with ResultFiles(tmp_path):
        assert not summary_in(tmp_path)["complete"]


def test_an_input_is_not_overwritten_even_through_a_link(tmp_path):
    (tmp_path / "mine.csv").write_text("precious")
    (tmp_path / "tracks.csv").symlink_to(tmp_path / "mine.csv")
    with pytest.raises(InputError, match="overwrite the input"):
        ResultFiles(tmp_path, inputs=[tmp_path / "mine.csv"])
    assert (tmp_path / "mine.csv").read_text() == "precious"
