"""What a user would assemble in place of vidtrack. Each peer runs at its libraries' defaults."""
