"""Real cameras on loopback, for tests and benchmarks: MJPEG, RTSP and HLS, with or without TLS."""
