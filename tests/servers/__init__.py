"""Real cameras on loopback, for tests and benchmarks: `mjpeg.MjpegServer` and `rtsp.RtspServer`."""
