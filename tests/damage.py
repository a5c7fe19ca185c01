"""Random damage to a file."""

import re

PIECES = [
    *(bytes([byte]) for byte in b"\0\t\n\r\x1a \"'#,;|.-+*:`=$%{}[]<>\\/0\xff\xe9"),
    *b"NA nan inf -1 0.5 1e999 1e-999 1.0D+03 99999999999999999999 2001/02 1500 2200 3000".split(),
    *b"**** 31/02/2001 Total year sep=; \xef\xbb\xbf \xd9\xa3 \xc2\xb2 XFD1048576 A0".split(),
    b"9" * 5000,
]


def damaged(data, chance):
    for _ in range(chance.choice([1, 1, 2, 4])):
        parts = re.split(chance.choice([rb"(\W)", rb"(\n)", rb"([\s,;<>\"])"]), data)
        a, b = chance.randrange(len(parts)), chance.randrange(len(parts))
        parts[a : a + 1] = chance.choice(
            [
                [],
                [chance.choice(PIECES)],
                [parts[a], chance.choice(PIECES)],
                [parts[b]],
                [parts[a]] * 2,
            ]
        )
        data = b"".join(parts[: b + 1] if chance.random() < 0.05 else parts)
    return data
