import pytest

from audit.checks.formulas.equivalence import same_meaning
from audit.workbook.formula import parse_formula


def same(one, other):
    return same_meaning(parse_formula(one, 9, 9), parse_formula(other, 9, 9), 9, 9)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("=A1+$A$2-B1", "=SUM(A1:A2,-B1)"),
        ("=ROUND(A1*B1*10%,0)", "=round(B1/10*A1,0)"),
        ("=IF(A1+B1>0,Rate*2,In!A1)", "=IF(B1+A1>0,2*RATE,IN!A1)"),
        ("=_xlfn.STDEV.S(A1:A5)", "=STDEV.S(A1:A5)"),
    ],
)
def test_the_same_arithmetic(one, other):
    assert same(one, other)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("=A1-B1", "=B1-A1"),
        ("=A1/B1*C1", "=A1/(B1*C1)"),
        ("=-A1^2", "=0-A1^2"),
        ("=A1^B1", "=B1^A1"),
        ("=A1&B1", "=B1&A1"),
        ("=IF(A1>B1,1,0)", "=IF(A1<B1,1,0)"),
        ('=IF(A1,"a","")', '=IF(A1,"b","")'),
        ("=A1%*(B1+C1)+D1", "=A1%*(B1+C1)+E1"),
        ("=SUM(A1:A3*B1:B3)", "=SUM(A1:A3)*SUM(B1:B3)"),
        ("=SUM(A1:A3*2)", "=A1:A3*2"),
        ("=AVERAGE(A1:A2)", "=SUM(A1:A2)"),
        ("=A1/0", "=A2/0"),
    ],
)
def test_other_arithmetic(one, other):
    assert not same(one, other)
