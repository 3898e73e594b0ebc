"""The layout of a box, in which kernels leave data for `comm` to send.

A box is a row of int64 words: a header, then the words posted to it. `box[COUNT]` is how many
were posted. The rest of the header carries numbers of an algorithm's choosing, such as its stop
test, which then costs no message of its own.
"""

from graphdist.arrays import Array

COUNT = 0
HEADER = 8


def posted(box: Array) -> Array:
    """The words that were posted to a box."""
    return box[HEADER : HEADER + box[COUNT]]
