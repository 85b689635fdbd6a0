"""The related models, each behind the interface in `frame`."""
