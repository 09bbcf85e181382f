"""What the commands give back, as types that the commands and the exports share.

Each struct is also the JSON object that a command prints with `--json`, field by field and in the
same order. A field that is `UNSET` is left out of that object, and one that is None is null.
"""
