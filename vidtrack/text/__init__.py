"""Reading the text files that users hand us, however their editor or spreadsheet saved them."""
