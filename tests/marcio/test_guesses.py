from tests.support import invoke


def test_a_guess_at_a_baseline_is_said(tmp_path):
    records, rules, baseline = (tmp_path / name for name in ("records", "rules.dl", "baseline"))
    records.write_text("001 1\n245 10 $aŽluťoučký kůň", "utf-8")
    rules.write_text('warning "x" at F :- F = _.245.')
    check = ["check", records, "--rules", rules, "--baseline", baseline]
    invoke(*check, "--update-baseline")
    baseline.write_text(baseline.read_text("utf-8"), "cp1250")
    done = invoke(*check)
    assert done.exit_code == 0
    assert "read as Windows-1250" in done.stderr
