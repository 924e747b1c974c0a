"""The texts from which records are made up."""

from logicmarc.features.prove.search.texts import Text


def test_a_text_can_be_shared_with_its_own_part():
    whole = Text.new("The mill")
    part = whole.part("mill")
    whole.share(part)
    part.put("weir")
    assert part.get() == "weir"
    assert "weir" in whole.get()


def test_a_text_that_keeps_doubling_is_cut():
    whole = Text.new("The mill")
    for _ in range(16):
        whole.part("The").put(whole.get())
    assert len(whole.get()) == 10_000
