"""What sound workbooks do, and must not be told off for."""

import pytest

from tests.formulas.examples import alarms

AGES = "0-4, 5-9, 10-14, 15-19, 20-24, 25-29, 30-34, 35+"
YEARS = "2010, 2015, 2020, 2025, 2030, 2035, 2040, 2045, 2050"
AREAS = "A1:A8 lists Area, a, b, c, d, e, f, g; B1 holds People; B2:B8 holds 5"

IDIOMS = {
    "life table": f"A1:E1 lists Age, qx, lx, Lx, Tx; A2:A9 lists {AGES}; B2:B9 holds 0.1; C2 holds 100000; "
    "C3:C9 holds =C2*(1-B2); D2:D8 holds =(C2+C3)*2.5; D2 holds =C3*5+(C2-C3)*0.3; D9 holds =C9/B9; "
    "E2:E8 holds =E3+D2; E9 holds =D9",
    "open age group": f"A1:A8 lists {AGES}; B1:K8 holds 5; M2:Q7 holds =B1*G1; M8:Q8 holds =B7*G7+B8*G8",
    "sexes stacked": "A1:A14 lists 0, 5, 10, 20, 40, 60, 85, 0, 5, 10, 20, 40, 60, 85; B1:C14 holds 5; "
    "D2:D13 holds =C2/B1; D7 holds =C7/(B6+B7); D8 holds =C8/B10; D14 holds =C14/(B13+B14)",
    "base year": f"B1:J1 lists {YEARS}; B2 holds 500; C2:J2 holds =B2*(1+C3); B3:J3 holds 0.01",
    "history, then forecast": f"B1:J1 lists {YEARS}; B2:J3 holds 5; B4:D4 holds 10; E4:J4 holds =E2+E3",
    "totals both ways": "A1:F6 holds 5; G1:G7 holds =SUM(A1:F1); A7:F7 holds =SUM(A1:A6)",
    "grand total of the whole table": "A1:F6 holds 5; G1:G6 holds =SUM(A1:F1); A7:F7 holds =SUM(A1:A6); "
    "G7 holds =SUM(A1:F6)",
    "ratio across a total row": "A1:C6 holds 5; E1:H6 holds 5; A7:H7 holds =SUM(A1:A6); D1:D7 holds =C1/B1",
    "ratios have no total": "A1:H6 holds 5; D1:D6 holds =C1/B1; "
    "A7:C7 holds =SUM(A1:A6); E7:H7 holds =SUM(E1:E6)",
    "subtotals in a column": "A1:B11 holds 5; C1:C11 holds =A1*B1; A6:C6 holds =SUM(A1:A5)",
    "counts and shares by turns": "A1:F5 holds 5; B1:B5 holds =A1/A$6; D1:D5 holds =C1/C$6; "
    "F1:F5 holds =E1/E$6; A6:F6 holds =SUM(A1:A5)",
    "staircase of cohorts": "A1:F6 holds 5; H1:M1 holds =A1*2; H2:L2 holds =A2*2; H3:K3 holds =A3*2; "
    "H4:J4 holds =A4*2; H5:I5 holds =A5*2",
    "another spelling": "A1:B9 holds 5; C1:C9 holds =A1+B1; C3 holds =+B3 + $A$3; C5 holds =SUM(A5:B5); "
    "C7 holds =(S!A7+B7)",
    "factors in another order": "A1:B9 holds 5; C1:C9 holds =A1*B1*0.5; C4 holds =50%*B4*A4",
    "the same arithmetic": "A1:B12 holds 5; C1:C12 holds =A1*(1+B1)/2; C3 holds =0.5*(B3+1)*A3; "
    "C6 holds =(A6+(A6*B6))/2",
    "as a script spells it": "A1:B9 holds 5; C1:C9 holds =VLOOKUP(S!A1,$A$1:$B$9,2,FALSE); "
    "C3 holds =vlookup(A3,$A$1:$B$9,2,false()); C6 holds =VLOOKUP(A6,$A$1:$B$9,2,0)",
    "a total of a running total": "A1:A2 holds 1; A3:A9 holds =A1+A2; A10 holds =SUM(A1:A9)",
    "nested SUBTOTALs": "A1:A7 holds 5; A4 holds =SUBTOTAL(9,A1:A3); A8 holds =SUBTOTAL(9,A1:A7)",
    "weights in a sum": "A1:A3 holds 5; B2 holds =A1+A2+A2+A3",
    "adults": f"A1:A8 lists {AGES}; B1:B8 holds 5; A9 holds All adults; B9 holds =SUM(B4:B8)",
    "a total that names what it lacks": f"{AREAS}; A9 holds Total excluding g; B9 holds =SUM(B2:B7)",
    "of which": f"{AREAS}; A8:A9 lists of which students, Total; B9 holds =SUM(B2:B7)",
    "the state above its counties": f"{AREAS}; B2 holds 31; A9 holds Sum; B9 holds =SUM(B3:B8)",
    "a year as text heads the column": 'B1 holds "2020"; B2:B9 holds 4; R!A1 holds =SUM(S!B:B)',
    "person-years above each age": "A1:A9 holds 5; B1:B9 holds =SUM(A1:A20)/A1",
    "a window that rolls": "A1:A12 holds 5; B1:B9 holds =A1/SUM(A1:A4)",
    "the rest of the state": f"{AREAS}; A9 holds Rest of the state; B9 holds =SUM(B2:B7)",
    "the nation below its states": f"{AREAS}; A8:A9 lists Nation, Total; B8 holds 900; B9 holds =SUM(B2:B7)",
    "a rate ends the list": f"{AREAS}; A1 holds Total; B1 holds =SUM(B2:B7); A8 holds Sex ratio",
    "a total that picks its items": f"{AREAS}; A9 holds Total gains; B9 holds =B2+B3+B5+B6+B7+B8",
    "deaths over those still to come": "A1:A9 holds 4; B1:B9 holds =A1/SUM(A1:A50)",
    "broad age groups": f"A1:A8 lists {AGES}; B1:B8 holds 5; A9:A10 lists Under 25, 25+; "
    "B9 holds =SUM(B1:B5); B10 holds =SUM(B6:B8)",
    "a year heads the column": "B1 holds 2020; B2:B8 holds 5; B9 holds =SUM(B2:B8)",
    "a typed subtotal": "A1:A6 lists 3, 4, 5, 6, 7, 25; A7 holds =SUM(A1:A5)",
    "running total": "A1:A9 holds 5; B1 holds =A1; B2:B9 holds =B1+A2; C1:C9 holds =SUM(A$1:A1)",
    "codes as text": 'A1:A3 lists "38001", "38003", "38005"; B1:B3 holds 5; C1 holds =VLOOKUP(A2,A1:B3,2,0)',
    "areas in another order": "R!A1:H1 lists A, B, C, E, D, F, G, H; R!A2:H5 holds 5; "
    "A1:H1 lists A, B, C, D, E, F, G, H; A2:H5 holds =R!A2; D2:D5 holds =R!E2; E2:E5 holds =R!D2",
    "life table with bare ages": "A1:A9 lists 0, 1, 5, 10, 20, 40, 60, 80, 85; B1:B9 holds 0.1; "
    "C1:C8 holds =A2-A1; D1:D8 holds =C1/2; D1 holds 0.1; E1:E8 holds =C1*B1/(1+(C1-D1)*B1); E9 holds 1; "
    "F1 holds 100000; F2:F9 holds =F1-G1; G1:G8 holds =F1*E1; G9 holds =F9; H1:H8 holds =G1/B1; "
    "H9 holds =F9/B9",
    "births enter the youngest group": f"A1:A8 lists {AGES}; B1:C8 holds 5; B10 holds 7; "
    "D1:D8 holds =B1*C1; D1 holds =B10*C1*0.488; D8 holds =(B8+B7)*C8",
    "steps to a target": f"B1:J1 lists {YEARS}; B2 holds 2; C2:I2 holds =B2+($J2-$B2)/8; J2 holds 1.7",
    "inputs and results by turns": "A1:A6 holds 5; C1:C6 holds =$A1*B1; E1:E6 holds =$A1*D1; "
    "G1:G6 holds =$A1*F1; I1:I6 holds =$A1*H1; D3 holds 8; F5 holds 2",
    "groups of different lengths": "A1:A16 holds 5; A3 holds =SUM(A1:A2); A6 holds =SUM(A4:A5); "
    "A10 holds =SUM(A7:A9); A13 holds =SUM(A11:A12); A16 holds =SUM(A14:A15)",
    "sections with their own totals": "A1:A16 holds 5; A7 holds =SUM(A1:A6); A10 holds =SUM(A8:A9); "
    "B1:B7 holds =A1/A$7; B8:B10 holds =A8/A$10; B11:B16 holds =A11/A$7",
    "a form yet to be filled in": "A1 holds 4; A7 holds =SUM(A1:A6); B1:B6 holds =A1/A$7",
    "the last item awaits its figure": "A1:A5 lists a, b, c, d, Total; B1:B3 holds 5; B5 holds =SUM(B1:B4)",
    "rounded shares made to add up": "A1:A9 holds 5; B1:B9 holds =ROUND(A1/45,3); "
    "B4 holds =ROUND(A4/45,3)+0.001",
    "a scenario sets one parameter": "Base!A1:A9 holds 5; A1:A9 holds =Base!A1; A4 holds 3; "
    "C1:C6 holds 2; D1:D6 holds =C1*$A$4",
    "an index on the first year": f"A1:A9 lists {YEARS}; B1:B9 holds 5; C1:C9 holds =B1/$B$1",
    "a rate held at its first year": f"A1:A9 lists {YEARS}; B1:C9 holds 5; D1:D9 holds =$B$1*C1",
    "rates on the first area's population": "A1:A6 lists a, b, c, d, e, f; B1:C6 holds 5; "
    "D1:D6 holds =C1/B1; E1:E6 holds =D1*$B$1",
    "an average ends a row of totals": "A1:F5 holds 5; A6:E6 holds =SUM(A1:A5); F6 holds =AVERAGE(F1:F5)",
    "a gap for a chart": "A1 holds =NA(), giving #N/A; A2 holds =A1*2, giving #N/A",
}


@pytest.mark.parametrize("example", IDIOMS.values(), ids=IDIOMS)
def test_an_idiom_raises_no_alarm(example):
    assert alarms(example) == []
