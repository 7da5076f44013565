package experiment

import (
	"cmp"
	"math"
	"slices"
)

func summarise(trials []*trial) *Result {
	order := make([]int, len(trials))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(speedup(trials[a].infrequent, stated), speedup(trials[b].infrequent, stated))
	})
	typical := order[(len(order)-1)/2]
	compare := func(setting func(*trial) [rules]outcome) Comparison {
		outcomes := make([][rules]outcome, len(trials))
		for k, t := range trials {
			outcomes[k] = setting(t)
		}
		return Comparison{sumUp(outcomes, local, typical), sumUp(outcomes, stated, typical), sumUp(outcomes, printed, typical)}
	}
	return &Result{
		Instances:  len(trials),
		Infrequent: compare(func(t *trial) [rules]outcome { return t.infrequent }),
		Slowest:    compare(func(t *trial) [rules]outcome { return t.slowest }),
		Straggler:  compare(func(t *trial) [rules]outcome { return t.straggler }),
		Typical:    typical,
	}
}

func speedup(runs [rules]outcome, rule int) float64 {
	return float64(runs[rule].settle) / float64(runs[local].settle)
}

func sumUp(outcomes [][rules]outcome, rule, typical int) Runs {
	r := Runs{Costs: outcomes[typical][rule].costs}
	var least, greatest, stops, settles, speedups []float64
	for k, runs := range outcomes {
		o, rival := runs[rule], runs[local]
		least, greatest = append(least, slices.Min(o.stepsizes)), append(greatest, slices.Max(o.stepsizes))
		stops, settles = append(stops, o.stop), append(settles, float64(o.settle))
		speedups = append(speedups, speedup(runs, rule))
		if o.stop <= Window {
			r.StopsInWindow++
		}
		if o.stop <= Horizon {
			r.StopsInHorizon++
		}
		if o.settle < rival.settle {
			r.Sooner = append(r.Sooner, k)
		}
		if margin := settled * math.Abs(rival.lastCost); o.lastCost < rival.lastCost-margin {
			r.Lower++
		} else if o.lastCost > rival.lastCost+margin {
			r.Higher++
		}
	}
	r.LeastStepsize, r.GreatestStepsize = spreadOf(least), spreadOf(greatest)
	r.Stop, r.Settle, r.Speedup = spreadOf(stops), spreadOf(settles), spreadOf(speedups)
	return r
}

// spreadOf sorts values.
func spreadOf(values []float64) Spread {
	slices.Sort(values)
	n := len(values)
	return Spread{Median: (values[(n-1)/2] + values[n/2]) / 2, Least: values[0], Greatest: values[n-1]}
}
