package adversary_test

import (
	"context"
	"math"
	"sync/atomic"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

// With reads always D steps old, x⁺ = x − γx(t−D) is stable just while γ < 2 sin(π/(4D+2)).
func TestAnEarlyStopHasWhatTheStalestReadsShow(t *testing.T) {
	t.Parallel()
	const delay = 100
	stalest := 2 * math.Sin(math.Pi/(4*delay+2))
	for name, c := range map[string]struct {
		sets   []reference.Set
		within float64
	}{
		"no constraints": {within: 1.01},
		"in a box":       {sets: boxes(1, -1, 1), within: 1.11},
	} {
		p := fixture.Quadratic([][]float64{{1}}, nil, reference.Spec{OwnDelays: []int{delay}, Sets: c.sets})
		ctx, cancel := context.WithCancel(t.Context())
		stopAtFirstSweep := func(float64) { cancel() }
		found, _, err := adversary.LeastBroken(ctx, p, adversary.Options{Direction: []float64{1}, Effort: 0.1, Progress: stopAtFirstSweep})
		cancel()
		if err != nil || !found.Stopped || found.Witness == nil || found.Scale > c.within*stalest {
			t.Errorf("%s: it is broken at %v, but the stalest reads fail from %v (%v)", name, found.Scale, stalest, err)
		}
	}
}

// countdown is a context that ends after it has been asked a number of times, so that a stop
// comes at the same place on any machine.
type countdown struct {
	context.Context
	left atomic.Int64
}

func stopAfter(ctx context.Context, looks int64) *countdown {
	c := &countdown{Context: ctx}
	c.left.Store(looks)
	return c
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// Wherever a stop comes, what is reported is proved, and nothing is blamed on the problem.
func TestAStopAtAnyPlaceLeavesASoundAnswer(t *testing.T) {
	t.Parallel()
	for name, spec := range map[string]reference.Spec{
		"no constraints": {Delay: 2},
		"threads":        {Delay: 1, Threads: 2},
		"half-lines":     {Delay: 1, Sets: boxes(3, 0, math.Inf(1))},
		"box and gaps":   {Delay: 1, Sets: boxes(3, -1, 1), Gaps: []int{1, 0, 1}},
	} {
		p := clique(3, spec)
		options := adversary.Options{Effort: 0.02}
		for looks := int64(0); looks < 1000; looks += 1 + looks/3 {
			least, _, err := adversary.LeastBroken(stopAfter(t.Context(), looks), p, options)
			given, givenErr := adversary.Search(stopAfter(t.Context(), looks), p, p.LocalRule(4), options)
			for _, result := range []adversary.Result{least.Result, given} {
				if err != nil || givenErr != nil || len(result.Notes) > 0 || result.Evidence != nil {
					t.Fatalf("%s, after %d looks: got %+v, %v, %v", name, looks, result, err, givenErr)
				}
				if result.Witness != nil {
					fixture.Must(result.Witness.Verify(t.Context()))
				}
			}
			seen, err := adversary.Simulate(stopAfter(t.Context(), looks), p, reference.Stalest(), 0)
			if err != nil && seen != (adversary.Simulation{}) {
				t.Errorf("%s, after %d looks: a simulation that was stopped gave %+v", name, looks, seen)
			}
			tightest, err := adversary.Tightest(stopAfter(t.Context(), looks), p, p.LocalRule(0.9), options)
			if err != nil || tightest.Run == nil {
				t.Errorf("%s, after %d looks: got %+v, %v", name, looks, tightest, err)
			}
		}
	}
}
