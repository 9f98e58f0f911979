"""The result files: tables, events, the summary, videos and plots."""
