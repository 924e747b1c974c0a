import pytest

from logicmarc.facts.deleted import marked_deleted
from logicmarc.marcio import Content, read_batches


@pytest.mark.parametrize(
    ("kind", "field", "deleted"),
    [
        ("dam", "500 ## $aX", True),
        ("xz#", "500 ## $aX", True),
        ("nam", "DEL ## $aY", True),
        ("nam", "STA ## $aDELETED", True),
        ("nam", "STA ## $aSUPPRESSED", False),
        ("nam", "DEL ## $aN", False),
        ("nam", "STA ## $bDELETED", False),
        ("ndm", "500 ## $aDELETED", False),
    ],
)
def test_marks_of_deletion(kind, field, deleted):
    (batch,) = read_batches([Content("a", f"001 1\n\nLDR 00000{kind}#a2200000#i#4500\n001 2\n{field}\n")])
    assert marked_deleted(batch).tolist() == [1] * deleted
