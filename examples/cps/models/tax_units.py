"""The 2014 CPS tax units of the Policy Simulation Library's Tax-Calculator (CC0)."""

from typing import Any

CODES = {
    "return_id": "RECID",
    "filing_status": "MARS",
    "exemptions": "XTOT",
    "age": "age_head",
    "state": "fips",
    "children": "n24",
}
AMOUNTS = {
    "agi": "c00100",
    "wages": "e00200",
    "interest": "e00300",
    "dividends": "e00600",
    "business_income": "e00900",
    "medical_expenses": "e17500",
    "state_local_tax": "e18400",
    "real_estate_tax": "e18500",
    "interest_paid": "e19200",
    "cash_gifts": "e19800",
    "noncash_gifts": "e20100",
    "misc_expenses": "e20400",
    "medical_deduction": "c17000",
    "tax_deduction": "c18300",
    "interest_deduction": "c19200",
    "gift_deduction": "c19700",
    "misc_deduction": "c20800",
    "lost_to_limit": "c21040",
    "eitc": "eitc",
    "child_credit": "c07220",
    "additional_child_credit": "c11070",
    "amt": "c09600",
    "income_tax": "iitax",
}


def model(dbt: Any, session: Any) -> Any:
    try:
        import taxcalc
    except ImportError:
        raise ImportError("this example needs taxcalc: pip install '.[cps]'") from None
    import pandas as pd

    calculator = taxcalc.Calculator(taxcalc.Policy(), taxcalc.Records.cps_constructor())
    calculator.calc_all()
    read = calculator.array
    return pd.DataFrame(
        {name: read(variable) for name, variable in CODES.items()}
        | {"weight": read("s006"), "itemizes": read("c04470") > 0}
        | {name: read(variable).round().astype("int64") for name, variable in AMOUNTS.items()}
    )
