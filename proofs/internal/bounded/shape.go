package bounded

import (
	"errors"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

const (
	eliminationWork = 4e9
	eliminationSize = 1000
)

// A shape is what was proved about a symmetric matrix A.
type shape struct {
	convex  bool
	flat    []direction // if convex, a basis of the null space
	pinned  []int       // one variable for each, without which A is definite
	margins []float64   // if not nil, A ⪰ diag(margins) ≻ 0
	concave *direction  // if not nil, a direction of negative curvature
	wide    bool        // a Cholesky factor cost too much
}

// classify settles diagonally dominant components at once, and the others together.
func classify(meter *work.Meter, a *reference.Matrix) (shape, error) {
	n, _ := a.Dims()
	surplus, err := dominance(meter, a)
	if err != nil {
		return shape{}, err
	}
	s := shape{convex: true, margins: make([]float64, n)}
	var rest []int
	signs := make([]float64, n)
	for root := range n {
		if signs[root] != 0 {
			continue
		}
		members, balanced := component(a, root, signs)
		switch {
		case slices.ContainsFunc(members, func(k int) bool { return surplus[k].Sign() < 0 }):
			rest = append(rest, members...)
		case balanced && !slices.ContainsFunc(members, func(k int) bool { return surplus[k].Sign() > 0 }):
			// x'Ax = Σ surplus_k·x_k² + Σ_{i<j} |A_ij|(x_i ± x_j)² vanishes on the multiples of signs alone.
			v := direction{index: members, alone: true}
			for _, k := range members {
				v.value = append(v.value, exact.Float(signs[k]))
			}
			s.flat, s.pinned = append(s.flat, v), append(s.pinned, root)
		default:
			for _, k := range members {
				s.margins[k] = surplus[k].Over(exact.Power(0))
			}
		}
	}
	if len(rest) > 0 {
		slices.Sort(rest)
		other, err := classifyGeneral(meter, restrict(a, rest, nil))
		if err != nil {
			return shape{}, err
		}
		s.absorb(other, rest)
	}
	if slices.Contains(s.margins, 0) {
		s.margins = nil
	}
	return s, nil
}

// absorb adds the shape of the diagonal block on members.
func (s *shape) absorb(block shape, members []int) {
	s.convex, s.wide = block.convex, block.wide
	for k, v := range block.flat {
		s.flat, s.pinned = append(s.flat, v.within(members)), append(s.pinned, members[block.pinned[k]])
	}
	for k, margin := range block.margins {
		s.margins[members[k]] = margin
	}
	if block.concave != nil {
		s.concave = new(block.concave.within(members))
	}
}

// dominance returns each row's A_kk − Σ_{j≠k} |A_kj|.
func dominance(meter *work.Meter, a *reference.Matrix) ([]exact.Number, error) {
	n, _ := a.Dims()
	surplus, one := make([]exact.Number, n), exact.Power(0)
	var sum exact.Sum
	for k := range n {
		columns, values := a.Row(k)
		if err := meter.Spend(100 * float64(len(columns)+1)); err != nil {
			return nil, err
		}
		for e, value := range values {
			if columns[e] != k {
				value = -math.Abs(value)
			}
			sum.AddProduct(exact.Float(value), one)
		}
		surplus[k] = sum.Take()
	}
	return surplus, nil
}

// component gives ±1 to each variable joined to root, and reports whether every
// off-diagonal A_ij·sign_i·sign_j is then negative.
func component(a *reference.Matrix, root int, signs []float64) (members []int, balanced bool) {
	members, balanced, signs[root] = []int{root}, true, 1
	for next := 0; next < len(members); next++ {
		k := members[next]
		columns, values := a.Row(k)
		for e, j := range columns {
			wanted := -signs[k] * math.Copysign(1, values[e])
			if signs[j] == 0 {
				members, signs[j] = append(members, j), wanted
			}
			balanced = balanced && (j == k || signs[j] == wanted)
		}
	}
	return members, balanced
}

func classifyGeneral(meter *work.Meter, a *reference.Matrix) (shape, error) {
	margins, err := cholesky.Margins(meter, a, 0)
	if !gaveUp(err) {
		return shape{convex: err == nil, margins: margins}, err
	}
	if errors.Is(err, work.ErrTooCostly) {
		return shape{wide: true}, nil
	}
	// Look for plain negative curvature first, then for some at the level of rounding.
	for _, slack := range []float64{0x1p-30, 0, -0x1p-40} {
		guess, err := cholesky.Descent(meter, a, slack)
		if err != nil {
			return shape{}, err
		}
		v := directionOf(guess)
		if _, curvature, err := v.bend(meter, a); err != nil || curvature.Sign() < 0 {
			return shape{concave: &v}, err
		}
	}
	if n, _ := a.Dims(); n > eliminationSize {
		return shape{}, nil
	}
	s, err := eliminate(meter.Within(eliminationWork), a)
	if gaveUp(err) {
		return shape{}, nil
	}
	return s, err
}

// eliminate pivots exactly on positive diagonal entries. A is semidefinite just
// when the Schur complement that is left is zero.
func eliminate(meter *work.Meter, a *reference.Matrix) (shape, error) {
	var rows [][]exact.Number
	var all []int
	for k, row := range a.Dense() {
		rows, all = append(rows, exact.Floats(row)), append(all, k)
	}
	e := exact.NewElimination(rows)
	complete := func(free map[int]int) (direction, error) {
		x := make([]exact.Number, len(all))
		for k, sign := range free {
			x[k] = exact.Float(float64(sign))
		}
		x, err := e.Complete(meter, x)
		return direction{index: all, value: x}, err
	}
	var left []int
	for k := range all {
		// A positive pivot never raises the diagonal, so a row that is passed over stays so.
		if e.Sign(k, k) <= 0 {
			left = append(left, k)
		} else if err := e.Pivot(meter, k, k); err != nil {
			return shape{}, err
		}
	}
	for _, i := range left {
		for _, j := range left {
			if sign := e.Sign(i, j); sign != 0 {
				v, err := complete(map[int]int{i: 1, j: -sign})
				return shape{concave: &v}, err
			}
		}
	}
	s := shape{convex: true, pinned: left}
	for _, k := range left {
		v, err := complete(map[int]int{k: 1})
		if err != nil {
			return shape{}, err
		}
		v.alone = len(left) == 1
		s.flat = append(s.flat, v)
	}
	return s, nil
}
