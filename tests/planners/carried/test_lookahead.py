JAMMED = {
    "routings": "product,step,station,minutes | P,1,A,20 | Q,1,B1,20",
    "orders": "order,product,quantity | O1,P,50 | O2,Q,50",
}


def test_look_ahead_keeps_a_worker_out_of_a_queue(local):
    d = local(**JAMMED)
    taken = d.begin("Ana", d.take("Ana"))
    d.worker("Ben", "clock_in")
    reply = d.worker("Ben", "next_job")
    assert (reply["product"], reply["why"]["rule"]) == ("Q" if taken == "A" else "P", "lookahead")


def test_without_time_look_ahead_falls_back_on_the_plain_rule(local):
    d = local("[dispatch]\nlookahead_milliseconds = 0.01", **JAMMED)
    d.worker("Ben", "clock_in")
    assert d.worker("Ben", "next_job")["why"]["rule"] == "quota"
