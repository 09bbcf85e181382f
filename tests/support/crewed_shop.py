"""The tables of a small queued plant with a roster: four stations, a pair, a cell and a team."""

CREWED_SHOP = {
    "stations": "station | A | B | C | D",
    "routings": "product,step,station,minutes | "
    + " | ".join(f"P{s},1,{s},1" for s in "ABCD")
    + " | Q,1,A,1",
    "workers": "worker,team,setup | W1,T,no | W2,T,yes | W3,T,no",
    "shifts": "shift,start,end | "
    + " | ".join(f"D{d},2027-01-0{d} 06:00,2027-01-0{d} 14:00" for d in range(4, 9)),
    "roster": "shift,worker | " + " | ".join(f"D{day},W1" for day in range(4, 9)),
    "groups": "group,station | Pair,A | Pair,B | Cell,A | Cell,B | Cell,C | Cell,D",
}


def orders(**pieces):
    """An orders table with so many pieces of each product, in an order of the same name."""
    return "order,product,quantity | " + " | ".join(
        f"{name},{name},{n}" for name, n in pieces.items()
    )
