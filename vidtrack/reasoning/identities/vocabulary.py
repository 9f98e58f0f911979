"""The predicates through which the tracker, the scene and the user speak to the rules."""

NOBODY = "Nobody"
TIME, TRACK, PERSON, REGION = "time", "track", "person", "region"

OWNS, PERSON_AT, TRACK_AT = "a", "atP", "atT"
CUES = ("likeness", "continuity")
OF_TRACKS = ("act", TRACK_AT, "emerged", "vanished")  # false unless the track is in the step
OF_STEPS = (*OF_TRACKS, "start", "told")

DECLARATIONS = """
a(track, person!)
atP(time, person, region!)
adj(region, region)
numeric occlusion(region)
start(time)
act(time, track)
atT(time, track, region!)
emerged(time, track, region)
vanished(time, track, region)
told(time, person, region)
first(track, person)
numeric likeness(track, person)
numeric continuity(track, person)
"""
