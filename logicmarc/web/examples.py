"""What the page's example buttons put in. The record is made up."""

RECORD = """\
LDR 00000nam a2200000 i 4500
001 ukazka0001
008 240115s2024    xr            000 f cze d
040 ## $aABA001$bcze$erda
041 1# $acze$heng
100 1# $aHartley, Edith$4aut
245 10 $aStrážkyně majáku /$cEdith Hartley
246 1# $aStrážkyně majáku na severu$iNázev na přebalu:
264 #1 $aPraha :$bUkázka,$c2024
765 0# $tLighthouse keeper$9Česky
"""

TRIALS = {
    "rules": """\
%% Readers choose a book by its summary.
@reason_cs("Čtenáři si knihu vybírají podle anotace.")
@cs("Kniha „{Title}“ nemá anotaci v poli 520.")
note "summary-missing" at F "“{Title}” has no summary in 520." :-
    F = R.245, Title = F$a, not R.520.
""",
    "query": "Title = R.245$a, Original = R.765$t",
}
