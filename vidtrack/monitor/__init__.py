"""`vidtrack watch`: cameras, the event store, clips, alerts and the web page."""
