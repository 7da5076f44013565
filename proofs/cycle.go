package proofs

import (
	"errors"
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/reference"
)

const (
	// A cycle must pass within closeness times its own width of the listed start.
	closeness = 1e-6
	// maxPasses is the most passes of the rows that a cycle may take to return.
	maxPasses = 64
)

var (
	errStill        = errors.New("the run is not a cycle: it settles on a point that does not move")
	errNoFixedPoint = errors.New("the cycle is not confirmed: no point was found, near the listed start, to which the run returns exactly")
)

func tooFar(distance float64) error {
	return fmt.Errorf("the cycle is not confirmed: the point to which the run would return exactly is %.3g from the listed start", distance)
}

// An orbit is a float64 replay that comes back to its start.
type orbit struct {
	steps     int
	width     float64 // the furthest that any variable gets from the start
	tolerance exact.Number
}

func (v *verifier) cycle() (*Finding, error) {
	note, err := v.assumptionNote()
	if err != nil {
		return nil, err
	}
	if early := v.readsBeforeStart(); early != nil {
		return v.enteredCycle(early, note)
	}
	o, err := v.floatOrbit()
	if err != nil {
		return nil, err
	}
	method, distance, err := "exact arithmetic", 0.0, ErrTooCostly
	if v.polyhedral {
		distance, err = v.exactCycle(v.meter.Within(exactWork), o)
	}
	if errors.Is(err, ErrTooCostly) {
		method = "rigorous enclosures, by Brouwer's fixed-point theorem"
		distance, err = v.enclosedCycle(o)
	}
	if err != nil {
		return nil, err
	}
	from := "the listed start"
	if distance > 0 {
		from = fmt.Sprintf("a feasible point within %.1e of the listed start in every variable", 1.1*distance)
	}
	return &Finding{Steps: o.steps, Statement: fmt.Sprintf(
		"Under the listed admissible schedule, the run from %s moves (by about %.3g) and returns to exactly that point "+
			"every %s, so it never converges. Proved in %s.%s", from, o.width, replay.CountSteps(o.steps), method, note)}, nil
}

// readsBeforeStart returns an error if a pass of the rows depends on more than the x at which it begins.
func (v *verifier) readsBeforeStart() error {
	resting := make([]bool, v.Problem.Agents())
	for t, ages := range v.Schedule.Ages {
		if len(v.Schedule.Idle) > 0 {
			clear(resting)
			for _, i := range v.Schedule.Idle[t] {
				resting[i] = true
			}
		}
		for k, age := range ages {
			if link := v.Schedule.Links[k]; age > t && !resting[link[0]] {
				return fmt.Errorf("the schedule reads from before its first row (at step %d link [%d, %d] has age %d)",
					t, link[0], link[1], age)
			}
		}
	}
	return nil
}

// floatOrbit finds the first pass of the rows after which the run is back at its start.
func (v *verifier) floatOrbit() (orbit, error) {
	var o orbit
	var stopped error
	size, miss := exact.Norm(v.start).Float(), math.Inf(1)
	cost := 10 * (v.plan.StepCost() + float64(len(v.Schedule.Links)))
	if f, ok := v.Problem.Objective().(*reference.Regression); ok {
		cost += 2 * float64(f.A().Nonzeros()) * float64(v.Problem.Agents())
	}
	_, err := v.Run().Observe(v.meter.Context(), maxPasses*v.plan.Period, func(step reference.Step) bool {
		away := 0.0
		for k, x := range step.After {
			away = max(away, math.Abs(x-v.Start[k]))
		}
		o.width = min(max(o.width, away), math.MaxFloat64)
		if (step.Time+1)%v.plan.Period == 0 {
			// A pass may stretch a small offset from the cycle, so this test is the looser one.
			if miss = min(miss, away); away <= 100*closeness*o.width+0x1p-44*size {
				o.steps = step.Time + 1
			}
		}
		stopped = v.meter.Spend(cost)
		return stopped == nil && o.steps == 0
	})
	switch {
	case stopped != nil:
		return o, stopped
	case errors.Is(err, reference.ErrOverflow):
		return o, fmt.Errorf("the run is not a cycle: %w", err)
	case err != nil:
		return o, err
	case o.steps == 0:
		return o, fmt.Errorf("the run is not a cycle: in %d passes of the rows it comes back no closer than %.3g to the listed start", maxPasses, miss)
	}
	o.tolerance = exact.Float(float64(closeness*o.width) + float64(0x1p-44*size))
	return o, nil
}
