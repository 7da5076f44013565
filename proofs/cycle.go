package proofs

import (
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/guess"
	"example.com/stalemate/proofs/internal/replay"
)

const (
	// A cycle must pass within closeness times its own width of the listed start.
	closeness = 1e-6
	// maxPasses is the most passes of the rows that a cycle may take to return.
	maxPasses = 64
	// briefWork is the most that an exact proof may cost before enclosures are tried.
	briefWork = 2e8
)

var (
	errStill        = refutation("the run is not a cycle: it settles on a point that does not move")
	errNoMove       = errors.New("the point that was found near the listed start was not proved to move")
	errNoFixedPoint = errors.New("no point was found, near the listed start, to which the run returns exactly")
)

func tooFar(distance float64) error {
	return fmt.Errorf("the point that was found, to which the run would return exactly, is %.3g from the listed start", distance)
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
	method, distance, err := v.periodicPoint(o)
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

// periodicPoint bounds the distance from the listed start to a periodic point. Exact arithmetic
// can follow a cycle along a kink, but its numbers lengthen, so for a long lap it comes last.
func (v *verifier) periodicPoint(o orbit) (method string, distance float64, err error) {
	const exactly, enclosed = "exact arithmetic", "rigorous enclosures, by Brouwer's fixed-point theorem"
	if v.plan == nil {
		distance, err = v.shadowedCycle(o)
		return shadowed, distance, err
	}
	if !v.plan.Curved {
		if distance, err = v.exactCycle(v.meter.Within(briefWork), o); !errors.Is(err, ErrTooCostly) {
			return exactly, distance, err
		}
	}
	if distance, err = v.enclosedCycle(o); err == nil || v.plan.Curved {
		return enclosed, distance, err
	}
	if distance, exactErr := v.exactCycle(v.meter.Within(exactWork), o); !errors.Is(exactErr, ErrTooCostly) {
		return exactly, distance, exactErr
	}
	return "", 0, err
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

// floatOrbit finds the first pass of the rows after which a float64 replay is back at its start.
func (v *verifier) floatOrbit() (orbit, error) {
	// A pass may stretch a small offset from the cycle, so the replay's test is the looser one.
	floor := float64(0x1p-44 * exact.Norm(v.start).Float())
	steps, width, err := guess.Orbit(v.meter, v.Run(), len(v.Schedule.Ages), maxPasses, 100*closeness, floor)
	return orbit{steps, width, exact.Float(float64(closeness*width) + floor)}, err
}
