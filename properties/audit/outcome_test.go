package audit

import (
	"math"
	"testing"
)

func TestOutcomes(t *testing.T) {
	for name, c := range map[string]struct {
		distance func(t float64) float64 // from the minimum of ½x², over 100 steps
		want     Outcome
	}{
		"halving":            {func(t float64) float64 { return math.Exp2(-t) }, Outcome{Converged, 20}},
		"at the minimum":     {func(float64) float64 { return 0 }, Outcome{Converged, 0}},
		"slow":               {func(t float64) float64 { return 1 / (1 + t) }, Outcome{Descending, 100}},
		"stuck":              {func(t float64) float64 { return max(1-t/10, 0.5) }, Outcome{Stalled, 5}},
		"a cycle":            {func(t float64) float64 { return 2 - math.Mod(t+1, 2) }, Outcome{Stalled, 0}},
		"a small overshoot":  {func(t float64) float64 { return 1 + t/100 }, Outcome{Stalled, 0}},
		"growing":            {func(t float64) float64 { return math.Pow(1.1, math.Abs(t-10)) }, Outcome{Diverged, 10}},
		"overflowing":        {func(t float64) float64 { return math.Pow(10, 4*t) }, Outcome{Diverged, 0}},
		"a transient":        {func(t float64) float64 { return math.Exp2(20 - math.Abs(t-20)) }, Outcome{Converged, 60}},
		"a late blow-up":     {func(t float64) float64 { return math.Exp2(max(-t, 4*t-405)) }, Outcome{Diverged, 81}},
		"one late bad write": {func(t float64) float64 { return math.Exp2(-math.Mod(t, 95) - math.Floor(t/95)) }, Outcome{Descending, 94}},
	} {
		var samples []Sample
		for step := range 101 {
			x := c.distance(float64(step))
			if s := (Sample{Time: step, Cost: x * x / 2, Residual: x}); step == 100 || !math.IsInf(s.Cost, 0) {
				samples = append(samples, s)
			}
		}
		if got := outcomeOf(samples, 0, samples[0].Cost); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
