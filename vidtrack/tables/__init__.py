"""Reading users' tables of tracks, detections and labels, in the forms that other tools write them."""
