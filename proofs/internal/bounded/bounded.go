// Package bounded decides Assumption 2: that f is bounded below on X.
package bounded

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// The two ways in which Assumption 2 is not proved.
var (
	ErrUnbounded = errors.New("f is unbounded below (Assumption 2 fails)")
	ErrUndecided = errors.New("it could not be decided whether f is bounded below (Assumption 2)")
)

// A Proof holds what proving Assumption 2 showed about an unconstrained quadratic.
type Proof struct {
	margins []float64 // Q ⪰ diag(margins), if that was shown
	pinned  []int     // f reaches its minimum with these variables held anywhere
	// definite is set if Q was shown to be positive definite, which margins may not show.
	definite bool
}

// A RayGuess proposes a direction of low curvature, from a copy of Q, the side to which each
// variable is open, and whether it may run off with a sign. It is checked, and can only refute.
type RayGuess func(meter *work.Meter, q *reference.Matrix, side func(k int) float64, allows func(k, sign int) bool) ([]float64, error)

// supported lists the features that are known to leave the cost and X as this package sees them.
const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws

// Prove returns an error unless f, with any l1 term, is bounded below on X. It is
// the context's, or wraps [ErrUnbounded] or [ErrUndecided].
func Prove(meter *work.Meter, p *reference.Problem, guess RayGuess) (Proof, error) {
	if err := supported.Check("its proof", p.Features()); err != nil {
		return Proof{}, fmt.Errorf("%w: %w", ErrUndecided, err)
	}
	if p.Describe().Nonnegative {
		return Proof{}, nil
	}
	x := newRegion(p)
	if len(x.open()) == 0 {
		return Proof{}, nil // a continuous function on a compact set
	}
	f := p.Describe().Quadratic
	if f == nil {
		return Proof{}, fmt.Errorf("%w: the objective is the user's own, and the set is not known to be compact", ErrUndecided)
	}
	outweighed := slices.EqualFunc(f.R(), x.l1, func(r, weight float64) bool { return math.Abs(r) <= weight })
	proof, err := (&decider{meter: meter, f: f, x: x, outweighed: outweighed, guess: guess}).decide()
	if errors.Is(err, work.ErrTooCostly) {
		err = fmt.Errorf("%w: %s", ErrUndecided, err.Error())
	}
	return proof, err
}

// Compact reports whether the sets bound every variable.
func Compact(p *reference.Problem) bool { return len(newRegion(p).open()) == 0 }

type decider struct {
	meter *work.Meter
	f     *reference.Quadratic
	x     *region
	// outweighed is set if the l1 term is at least |r·x| everywhere.
	outweighed bool
	guess      RayGuess
}

func (d *decider) decide() (Proof, error) {
	if err := d.x.capUphill(d.meter, d.f); err != nil {
		return Proof{}, err
	}
	open := d.x.open()
	shape, err := classify(d.meter, restrict(d.f.Q(), open, nil))
	if err != nil {
		return Proof{}, err
	}
	if shape.convex {
		if level, err := d.checkFlat(shape.flat, open); level || err != nil {
			definite := len(shape.flat) == 0 && len(open) == d.f.Dim()
			return Proof{margins: shape.margins, pinned: shape.pinned, definite: definite}, err
		}
	}
	// Terms that join two half-lines and can only raise f may be dropped.
	harmful := restrict(d.f.Q(), open, func(e reference.Entry) bool {
		return e.Row != e.Column && e.Value*d.x.side(e.Row)*d.x.side(e.Column) > 0
	})
	if slices.ContainsFunc(open, func(k int) bool { return d.x.side(k) != 0 }) {
		if rest, err := classify(d.meter, harmful); err != nil || rest.convex && len(rest.flat) == 0 {
			return Proof{}, err
		}
	}
	if err := d.findRay(open, shape); err != nil {
		return Proof{}, err
	}
	switch {
	case shape.convex:
		return Proof{}, fmt.Errorf("%w: Q is singular, and f may fall along a direction in which it is flat", ErrUndecided)
	case shape.concave != nil:
		return Proof{}, fmt.Errorf("%w: Q is indefinite, but f was not shown to fall along a feasible ray; bound every variable on both sides", ErrUndecided)
	case shape.wide:
		return Proof{}, fmt.Errorf("%w: Q is not diagonally dominant, and its Cholesky factor is too large", ErrUndecided)
	default:
		return Proof{}, fmt.Errorf("%w: Q was not proved definite, and is too large for exact elimination; if it is singular, %s", ErrUndecided, remedy)
	}
}

// checkFlat reports whether f is level, or rises, along every feasible direction
// in which a convex Q is flat. That bounds f below (Frank and Wolfe).
func (d *decider) checkFlat(flat []direction, open []int) (bool, error) {
	level := true
	for _, v := range flat {
		for _, ray := range []direction{v.within(open), v.within(open).reversed()} {
			if v.alone && !d.x.recedes(ray) {
				continue
			}
			rises, err := d.follow(ray)
			if err != nil {
				return false, err
			}
			level = level && rises
		}
	}
	return level, nil
}

// findRay returns [ErrUnbounded] if f falls for ever along one of a few likely rays.
func (d *decider) findRay(open []int, shape shape) error {
	var rays []direction
	for _, k := range open {
		if d.f.Q().At(k, k) <= 0 {
			rays = append(rays, axis(k))
		}
	}
	if shape.concave != nil {
		rays = append(rays, shape.concave.within(open))
	}
	if err := d.followAll(rays); err != nil {
		return err
	}
	least, err := d.guess(d.meter, d.f.Q().Transpose(), d.x.side, d.x.allows)
	if err != nil {
		return cmp.Or(d.meter.Context().Err(), work.ErrTooCostly)
	}
	return d.followAll([]direction{directionOf(least)})
}

func (d *decider) followAll(rays []direction) error {
	for _, ray := range rays {
		for _, signed := range []direction{ray, ray.reversed()} {
			if _, err := d.follow(d.x.trim(signed)); err != nil {
				return err
			}
		}
	}
	return nil
}

// restrict returns the rows and columns of q that are listed, in increasing
// order, without the entries to drop.
func restrict(q *reference.Matrix, members []int, drop func(reference.Entry) bool) *reference.Matrix {
	n, _ := q.Dims()
	if len(members) == n && drop == nil {
		return q
	}
	place := slices.Repeat([]int{-1}, n)
	for i, k := range members {
		place[k] = i
	}
	var entries []reference.Entry
	for e := range q.Entries() {
		if place[e.Row] >= 0 && place[e.Column] >= 0 && (drop == nil || !drop(e)) {
			entries = append(entries, reference.Entry{Row: place[e.Row], Column: place[e.Column], Value: e.Value})
		}
	}
	part, _ := reference.NewMatrix(len(members), len(members), entries) // they are finite, distinct and in range
	return part
}

// gaveUp reports whether an attempt ended in a way that leaves others open.
func gaveUp(err error) bool {
	return errors.Is(err, work.ErrTooCostly) || errors.Is(err, cholesky.ErrNotProved)
}
