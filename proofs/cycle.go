package proofs

import (
	"errors"
	"fmt"
	"math"
	"slices"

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
	if err := v.readsBeforeStart(); err != nil {
		return nil, err
	}
	o, err := v.floatOrbit()
	if err != nil {
		return nil, err
	}
	distance, err := v.exactCycle(o)
	if err != nil {
		return nil, err
	}
	from := "the listed start"
	if distance > 0 {
		from = fmt.Sprintf("a feasible point within %.1e of the listed start in every variable", 1.1*distance)
	}
	return &Finding{Steps: o.steps, Statement: fmt.Sprintf(
		"Under the listed admissible schedule, the run from %s moves (by about %.3g) and returns to exactly that point "+
			"every %s, so it never converges. Proved in exact arithmetic.%s", from, o.width, countSteps(o.steps), note)}, nil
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
				return fmt.Errorf("a cycle's schedule must not read from before its first row, but at step %d link [%d, %d] has age %d",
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

var errStill = errors.New("the run is not a cycle: it settles on a point that does not move")

// exactCycle returns how far from the listed start a periodic point is.
func (v *verifier) exactCycle(o orbit) (float64, error) {
	x, denominator := v.start, exact.Power(0)
	// The faces change only if one is tied, or nearly so, at the listed start.
	const attempts = 3
	for attempt := 0; ; attempt++ {
		lap, err := v.exactLap(x, denominator, o.steps)
		if err != nil {
			return 0, err
		}
		distance := exact.Norm(difference(lap.start, lap.denominator, v.start, exact.Power(0)))
		switch {
		case distance.Cmp(o.tolerance.Mul(lap.denominator)) > 0:
			return 0, fmt.Errorf("the run is not a cycle: the point to which it would return exactly is %.3g from the listed start",
				distance.Over(lap.denominator))
		case lap.returns && !lap.moves:
			return 0, errStill
		case lap.returns && distance.Sign() > 0:
			return max(distance.Over(lap.denominator), 1e-300), nil
		case lap.returns:
			return 0, nil
		case attempt == attempts:
			return 0, errNoFixedPoint
		}
		if x, denominator, err = v.fixedPoint(lap.faces); err != nil {
			return 0, err
		}
	}
}

var errNoFixedPoint = errors.New("the run is not a cycle: no point was found, near the listed start, to which it returns exactly")

// A lap is an exact run from a feasible point, start/denominator.
type lap struct {
	start          []exact.Number
	denominator    exact.Number
	faces          [][]replay.Face
	moves, returns bool
}

// exactLap runs, with the true projections, from the projection of x/denominator.
func (v *verifier) exactLap(x []exact.Number, denominator exact.Number, steps int) (lap, error) {
	run, err := v.plan.Begin(v.meter, x, replay.Options{Denominator: denominator})
	if err != nil {
		return lap{}, err
	}
	l := lap{start: run.X, denominator: run.Denominator}
	for run.Time < steps {
		if err := run.Advance(run.Time + 1); err != nil {
			return lap{}, err
		}
		l.faces = append(l.faces, run.Faces)
		if l.moves && run.Time < steps {
			continue
		}
		words := exact.Norm(run.X).Words() + run.Denominator.Words()
		if err := v.meter.Spend(2 * float64(len(x)) * exact.ProductCost(words, words)); err != nil {
			return lap{}, err
		}
		l.returns = exact.Norm(difference(run.X, run.Denominator, l.start, l.denominator)).Sign() == 0
		l.moves = l.moves || !l.returns
	}
	return l, nil
}

// difference returns (x/a − y/b)·a·b.
func difference(x []exact.Number, a exact.Number, y []exact.Number, b exact.Number) []exact.Number {
	d := make([]exact.Number, len(x))
	for k := range d {
		d[k] = x[k].Mul(b).Sub(y[k].Mul(a))
	}
	return d
}

// fixedPoint solves x = Mx + c for the affine map that the steps make on the
// given faces. Variables that this leaves free keep their listed values.
func (v *verifier) fixedPoint(faces [][]replay.Face) (x []exact.Number, denominator exact.Number, err error) {
	n := len(v.start)
	if err := v.meter.Spend(1000 * float64(n) * float64(n)); err != nil {
		return nil, denominator, err
	}
	rows := make([][]exact.Number, n) // a positive multiple of [M − I | c]
	for j := range n + 1 {
		axis := make([]exact.Number, n+1)
		axis[j] = exact.Power(0)
		run, err := v.plan.Begin(v.meter, axis[:n], replay.Options{Linear: j < n, Faces: faces})
		if err == nil {
			err = run.Advance(len(faces))
		}
		if err != nil {
			return nil, denominator, err
		}
		for i, entry := range difference(run.X, run.Denominator, axis, exact.Power(0)) {
			rows[i] = append(rows[i], entry)
		}
	}
	elimination, pivoted := exact.NewElimination(rows), make([]bool, n)
	for i := range n {
		for j := range n {
			if !pivoted[j] && elimination.Sign(i, j) != 0 {
				pivoted[j], err = true, elimination.Pivot(v.meter, i, j)
				break
			}
		}
		if err != nil {
			return nil, denominator, err
		}
	}
	if x, err = elimination.Complete(v.meter, append(slices.Clone(v.start), exact.Power(0))); err != nil {
		return nil, denominator, err
	}
	return x[:n], x[n], nil
}
