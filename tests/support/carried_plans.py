"""Small carried plants to plan, and their shift plans."""

import floortwin
from tests.support.plants import plant

CROWDED = {
    "orders": "order,product,quantity,due | O1,P,30,2027-01-04 13:42 | O2,Q,900,",
    "skills": "worker,product,percent | Ana,P,130 | Ana,Q,70 | Ben,P,70 | Ben,Q,130 | Cy,Q,100",
}
SLOW_THEN_FAST = {
    "routings": "product,step,station,minutes | P,1,A,60",
    "orders": "order,product,quantity | O1,P,16",
    "roster": "shift,worker | T1,Ana | T2,Cy",
    "skills": "worker,product,percent | Ana,P,40 | Cy,P,150",
}
TWO_ORDERS = {
    "routings": "product,step,station,minutes | P,1,A,60 | Q,1,B1,60",
    "roster": "shift,worker | T1,Ana | T2,Cy",
}


def planned(method="repair", settings="handover = false", **tables):
    """What `floortwin plan --json` prints for the plant of these tables."""
    return floortwin.plan(plant(settings, **tables), method=method, time_limit=5)


def quantities(result):
    """The pieces of each shift of a plan, by product."""
    return [shift["quantities"] for shift in result["shifts"]]
