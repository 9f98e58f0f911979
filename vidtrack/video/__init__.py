"""Files, streams and webcams in; MP4 out."""
