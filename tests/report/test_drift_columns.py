from hypothesis import given
from hypothesis import strategies as st

from reconciler.report.drift.columns import marked, rows

texts = st.text("ab <>/.", max_size=30)


def own(pieces):
    return [text for text, is_own in pieces if is_own]


@given(texts, texts)
def test_marking_loses_nothing_and_leaves_only_what_is_shared(before, after):
    old, new = marked(before, after)
    assert ["".join(text for text, _ in side) for side in (old, new)] == [before, after]
    assert [piece for piece in old if not piece[1]] == [piece for piece in new if not piece[1]]


def test_equal_lines_far_from_a_change_are_counted_and_left_out():
    before = "\n".join(f"line {number}" for number in range(1, 21))
    found = list(rows(before, before.replace("line 10\n", "")))
    assert [row.skipped or (row.old.number, row.new and row.new.number) for row in found] == [
        *(7, (8, 8), (9, 9)),
        (10, None),
        *((11, 10), (12, 11), 8),
    ]


def test_a_minified_template_is_cut_down_to_its_change():
    filler = "<td>cell</td>" * 5000
    (row,) = rows(f"{filler}Spring{filler}", f"{filler}Summer{filler}")
    assert (own(row.old.pieces), own(row.new.pieces)) == (["Spring"], ["Summer"])
    assert sum(len(text) for text, _ in row.new.pieces) < 600
