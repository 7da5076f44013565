package proofs

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/guess"
	"example.com/stalemate/proofs/internal/replay"
)

// slackBits is how far the errors of a [periodMap] are below its radius.
const slackBits = 60

// A periodMap is the map F that one lap makes, studied in a box of radius δ = 2^radius
// that is so small that F is affine there, to within the rounding ε = δ·2^−slackBits.
type periodMap struct {
	*verifier
	steps     int
	errorBits int // a lap stretches an error at most A = 2^errorBits times
	radius    int
}

// enclosedCycle proves that F has a fixed point that moves, and returns a bound
// on its distance from the listed start.
func (v *verifier) enclosedCycle(o orbit) (float64, error) {
	f, err := v.newPeriodMap(o)
	if err != nil {
		return 0, err
	}
	center, inverse, err := f.newton(o)
	if err != nil {
		return 0, err
	}
	distance := exact.Norm(exact.Minus(center, v.start)).Add(exact.Power(f.radius))
	if distance.Cmp(o.tolerance) > 0 {
		return 0, tooFar(distance.Float())
	}
	// Runs from the box stay within A·δ + ε of the computed one.
	room, smooth, moves := exact.Power(f.errorBits+f.radius+3), true, false
	end, err := f.apply(center, func(run *replay.Run) {
		smooth = smooth && run.Clears(room)
		moves = moves || exact.Norm(exact.Minus(run.X, center)).Cmp(room) > 0
	})
	switch {
	case err != nil:
		return 0, err
	case !moves:
		return 0, errNoMove
	case !smooth:
		return 0, errors.New("one of its steps lands on the very edge of a set, where enclosures cannot follow it")
	}
	if ok, err := f.mapsIntoItself(center, end, inverse); err != nil || !ok {
		return 0, cmp.Or(err, errNoFixedPoint)
	}
	return max(distance.Float(), 1e-300), nil
}

func (v *verifier) newPeriodMap(o orbit) (periodMap, error) {
	errorBits, err := v.plan.ErrorBits(v.meter, o.steps)
	if err != nil {
		return periodMap{}, err
	}
	f := periodMap{v, o.steps, errorBits, exact.Float(o.width).Log2() - errorBits - slackBits}
	// A ball of radius R bends F by at most A·(Aδ)²/R, which must not exceed ε.
	if radius := v.plan.LeastRadius; !math.IsInf(radius, 1) {
		f.radius = min(f.radius, exact.Float(radius).Log2()-1-3*errorBits-slackBits)
	}
	n := float64(len(v.start))
	if err := v.meter.Spend(n * n * (n + 20) * 100); err != nil { // the dense algebra
		return f, err
	}
	return f, v.plan.Afford(v.meter, o.steps, f.places()+exact.Norm(v.start).Log2(), 2*len(v.start)+8)
}

func (f periodMap) places() int { return f.errorBits + slackBits - f.radius }

// apply returns F(x) to within ε, and shows each step to observe if that is not nil.
func (f periodMap) apply(x []exact.Number, observe func(*replay.Run)) ([]exact.Number, error) {
	run, err := f.plan.Begin(f.meter, x, replay.Options{Rounded: true, Places: f.places(), AsGiven: true})
	if err != nil {
		return nil, err
	}
	for run.Time < f.steps {
		if err := run.Advance(run.Time + 1); err != nil {
			return nil, err
		}
		if observe != nil {
			observe(run)
		}
	}
	return run.X, nil
}

// slopes returns the columns of I − J, where J holds the differences of F across δ, given end = F(x).
func (f periodMap) slopes(x, end []exact.Number) ([][]exact.Number, error) {
	columns := make([][]exact.Number, len(x))
	for j := range columns {
		moved := slices.Clone(x)
		moved[j] = x[j].Add(exact.Power(f.radius))
		column, err := f.apply(moved, nil)
		if err != nil {
			return nil, err
		}
		for i := range column {
			column[i] = end[i].Sub(column[i]).Shift(-f.radius)
		}
		column[j] = column[j].Add(exact.Power(0))
		columns[j] = column
	}
	return columns, nil
}

// newton guesses a fixed point near the listed start, and the rows of C ≈ (I − J)⁻¹.
func (f periodMap) newton(o orbit) (x []exact.Number, inverse [][]exact.Number, err error) {
	apply := func(x []exact.Number) ([]exact.Number, error) { return f.apply(x, nil) }
	end, err := apply(f.start)
	if err != nil {
		return nil, nil, err
	}
	columns, err := f.slopes(f.start, end)
	if err != nil {
		return nil, nil, err
	}
	if inverse, err = guess.InverseRows(f.meter, columns); inverse == nil {
		return nil, nil, cmp.Or(err, errNoFixedPoint)
	}
	x, err = guess.Chord(apply, f.start, end, inverse, o.tolerance, f.places(), f.radius-slackBits)
	return x, inverse, err
}

// mapsIntoItself reports whether N(x) = x + C·(F(x) − x) maps the box round
// center into its own interior. For ‖h‖ ≤ δ,
//
//	‖N(center + h) − center‖ ≤ ‖I − C(I − J)‖·δ + ‖C‖·(‖end − center‖ + (3n + 2)·ε).
//
// Then N has a fixed point and C is invertible, so F has the same one.
func (f periodMap) mapsIntoItself(center, end []exact.Number, inverse [][]exact.Number) (bool, error) {
	columns, err := f.slopes(center, end)
	if err != nil {
		return false, err
	}
	one := exact.Power(0)
	noise := exact.Norm(exact.Minus(end, center)).Shift(-f.radius).Add(exact.Float(float64(3*len(center) + 2)).Shift(-slackBits))
	for i, row := range inverse {
		if err := f.meter.Spend(float64(len(row)*len(row)) * exact.ProductCost(f.places()/64, 1)); err != nil {
			return false, err
		}
		var reach exact.Number // in units of δ
		for j, column := range columns {
			entry := exact.Dot(row, column)
			if i == j {
				entry = entry.Sub(one)
			}
			reach = reach.Add(entry.Abs()).Add(row[j].Abs().Mul(noise))
		}
		if reach.Cmp(one) >= 0 {
			return false, nil
		}
	}
	return true, nil
}
