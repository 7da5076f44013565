package proofs

import (
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/guess"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// exactCycle returns how far from the listed start a periodic point is.
func (v *verifier) exactCycle(meter *work.Meter, o orbit) (float64, error) {
	x, denominator := v.start, exact.Power(0)
	// The faces change only if one is tied, or nearly so, at the listed start.
	const attempts = 3
	for attempt := 0; ; attempt++ {
		lap, err := v.exactLap(meter, x, denominator, o.steps)
		if err != nil {
			return 0, err
		}
		distance := exact.Norm(exact.Difference(lap.start, lap.denominator, v.start, exact.Power(0)))
		switch {
		case distance.Cmp(o.tolerance.Mul(lap.denominator)) > 0:
			return 0, tooFar(distance.Over(lap.denominator))
		case lap.returns && !lap.moves && attempt == 0:
			return 0, errStill
		case lap.returns && !lap.moves:
			return 0, errNoMove
		case lap.returns && distance.Sign() > 0:
			return max(distance.Over(lap.denominator), 1e-300), nil
		case lap.returns:
			return 0, nil
		case attempt == attempts:
			return 0, errNoFixedPoint
		}
		if x, denominator, err = guess.FixedPoint(meter, v.plan, v.start, lap.faces); err != nil {
			return 0, err
		}
	}
}

// A lap is an exact run from a feasible point, start/denominator.
type lap struct {
	start          []exact.Number
	denominator    exact.Number
	faces          [][]replay.Face
	moves, returns bool
}

// exactLap runs, with the true projections, from the projection of x/denominator.
func (v *verifier) exactLap(meter *work.Meter, x []exact.Number, denominator exact.Number, steps int) (lap, error) {
	run, err := v.plan.Begin(meter, x, replay.Options{Denominator: denominator})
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
		if err := meter.Spend(2 * float64(len(x)) * exact.ProductCost(words, words)); err != nil {
			return lap{}, err
		}
		l.returns = exact.Norm(exact.Difference(run.X, run.Denominator, l.start, l.denominator)).Sign() == 0
		l.moves = l.moves || !l.returns
	}
	return l, nil
}
