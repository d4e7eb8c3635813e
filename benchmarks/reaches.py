"""How honest the reach methods are, on simulated rivers whose stock is known.

Run: python -m benchmarks.reaches
"""

from itertools import pairwise

import numpy as np

from tests.support import rivers


def main() -> None:
    print(
        "Coverage of the total's 95% limits: simple, ratio, proportional, simple by single passes"
    )
    for count in (3, 5, 8, 12, 20, 40):
        found = [rivers.coverage(count, method) for method in ("simple", "ratio", "proportional")]
        found.append(rivers.coverage(count, singles=count))
        print(f"  {count} of 60 sections: {', '.join(f'{share:.1%}' for share in found)}")

    print("Probability of class, claimed and observed: the sites fished; the whole reach")
    claimed, right = rivers.reach_trials(1500)
    for low, high in pairwise([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1]):
        cells = []
        for scope in (0, 1):
            band = (claimed[:, scope] > low) & (claimed[:, scope] <= high)
            means = (part[:, scope][band].mean() for part in (claimed, right))
            cells.append("{:.1%} and {:.1%} of {}".format(*means, band.sum()))
        print(f"  {low:.0%} to {high:.0%}: {'; '.join(cells)}")

    print("False alarms of change: the limits, Wilcoxon's test, both")
    for count, singles in ((6, 0), (12, 0), (30, 0), (12, 12), (30, 30)):
        shares = ", ".join(f"{share:.1%}" for share in rivers.change_alarms(count, singles))
        print(f"  {count} pairs, {singles} of them single passes: {shares}")

    print("False alarms of trend, and with good years in runs (a correlation of 0.3)")
    for sites, years in ((1, 6), (1, 15), (6, 6), (20, 12)):
        shares = [rivers.trend_trials(sites, years, 1000, memory=memory)[0] for memory in (0, 0.3)]
        print(f"  {sites} sites, {years} years: {shares[0]:.1%}, {shares[1]:.1%}")
    alarms, rate = rivers.trend_trials(20, 12, rate=np.log(0.9))
    print(f"A fall of 10% a year is found {alarms:.0%} of the time, as {np.expm1(rate):.1%}")

    for sections in (25, 43, 200):
        count, precision = rivers.planned_precision(sections)
        print(
            f"A plan for class 2 fishes {count} of {sections} sections, and errs by {precision:.1%}"
        )


if __name__ == "__main__":
    main()
