package proofs

import (
	"cmp"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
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
		distance := exact.Norm(difference(lap.start, lap.denominator, v.start, exact.Power(0)))
		switch {
		case distance.Cmp(o.tolerance.Mul(lap.denominator)) > 0:
			return 0, tooFar(distance.Over(lap.denominator))
		case lap.returns && !lap.moves:
			return 0, errStill
		case lap.returns && distance.Sign() > 0:
			return max(distance.Over(lap.denominator), 1e-300), nil
		case lap.returns:
			return 0, nil
		case attempt == attempts:
			return 0, errNoFixedPoint
		}
		if x, denominator, err = v.fixedPoint(meter, lap.faces); err != nil {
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
func (v *verifier) fixedPoint(meter *work.Meter, faces [][]replay.Face) (x []exact.Number, denominator exact.Number, err error) {
	n := len(v.start)
	cost, err := v.plan.ExactCost(meter, len(faces))
	if err != nil || !meter.Affords(float64(n+1)*(cost+500*float64(n))) {
		return nil, denominator, cmp.Or(err, ErrTooCostly)
	}
	rows := make([][]exact.Number, n) // a positive multiple of [M − I | c]
	for j := range n + 1 {
		axis := make([]exact.Number, n+1)
		axis[j] = exact.Power(0)
		run, err := v.plan.Begin(meter, axis[:n], replay.Options{Linear: j < n, Faces: faces, AsGiven: true})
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
	if !meter.Affords(elimination.Cost()) {
		return nil, denominator, ErrTooCostly
	}
	for i := range n {
		for j := range n {
			if !pivoted[j] && elimination.Sign(i, j) != 0 {
				pivoted[j], err = true, elimination.Pivot(meter, i, j)
				break
			}
		}
		if err != nil {
			return nil, denominator, err
		}
	}
	if x, err = elimination.Complete(meter, append(slices.Clone(v.start), exact.Power(0))); err != nil {
		return nil, denominator, err
	}
	return x[:n], x[n], nil
}
