"""How measurements are summed up."""

import math
import statistics

T_975 = {2: 12.71, 3: 4.30, 4: 3.18, 5: 2.78, 6: 2.57, 7: 2.45, 8: 2.36, 9: 2.31, 10: 2.26}


def interval(values, digits=1):
    """The mean with its 95 % confidence interval, by Student's t."""
    values = list(values)
    if len(values) < 2:
        return f"{values[0]:.{digits}f}"
    half = T_975.get(len(values), 2.2) * statistics.stdev(values) / math.sqrt(len(values))
    return f"{statistics.fmean(values):.{digits}f} ± {half:.{digits}f}"


def percentile(values, share):
    return sorted(values)[min(int(share * len(values)), len(values) - 1)]


def milliseconds(seconds):
    median, tail = (1000 * percentile(seconds, share) for share in (0.5, 0.99))
    return f"median {median:.2f} ms, p99 {tail:.2f} ms ({len(seconds)} samples)"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
