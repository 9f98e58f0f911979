"""What all of users' text files share: decoding, limits, TOML, validation and the wording of faults."""
