"""The optional neural detector: its model, where and when it looks, and its boxes between answers."""
