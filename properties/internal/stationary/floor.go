package stationary

import (
	"math"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
)

// largestEliminated is the most variables for which exact elimination is quick.
const largestEliminated = 64

// Floor returns a lower bound on f over X, or −Inf if it knows none.
func Floor(p *reference.Problem) float64 {
	switch f := p.Objective().(type) {
	case enclose.Regression:
		return 0
	case enclose.Quadratic:
		return max(freeMinimum(f), floorOnBoundedSets(p, f))
	}
	return math.Inf(-1)
}

// freeMinimum returns the infimum over all of space, found exactly by completing
// one square after another, and rounded down.
func freeMinimum(f enclose.Quadratic) float64 {
	n := len(f.R())
	if n > largestEliminated {
		return math.Inf(-1)
	}
	rows := make([][]arith.Exact, n) // [Q r]
	for k, row := range f.Q().Dense() {
		rows[k] = arith.Vector[arith.Exact](append(row, f.R()[k]))
	}
	var minimum arith.Exact
	for k, row := range rows {
		pivot := row[k]
		if pivot.Sign() < 0 {
			return math.Inf(-1)
		}
		for j := k + 1; j <= n; j++ {
			if row[j].Sign() == 0 {
				continue
			}
			if pivot.Sign() == 0 {
				return math.Inf(-1)
			}
			factor := row[j].Div(pivot)
			if j == n {
				minimum = minimum.Sub(arith.Half(factor.Mul(row[n])))
				continue
			}
			for m := j; m <= n; m++ {
				rows[j][m] = rows[j][m].Sub(factor.Mul(row[m]))
			}
		}
	}
	value, _ := minimum.Approx()
	if minimum.Sign() == 0 {
		return 0
	}
	return math.Nextafter(value, math.Inf(-1))
}

// floorOnBoundedSets gives every term of f its worst sign and size.
func floorOnBoundedSets(p *reference.Problem, f enclose.Quadratic) float64 {
	var reach []float64
	for i := range p.Agents() {
		from, to := p.Block(i)
		for k := range to - from {
			extent := extent(p.Set(i), k)
			// A float64 projection may land just outside its set.
			reach = append(reach, extent+enclose.Projection(p.Set(i), to-from, 4*extent))
		}
	}
	depth := 0.0
	for e := range f.Q().Entries() {
		if e.Row != e.Column || e.Value < 0 {
			depth += math.Abs(e.Value) * reach[e.Row] * reach[e.Column] / 2
		}
	}
	for k, r := range f.R() {
		if r != 0 {
			depth += math.Abs(r) * reach[k]
		}
	}
	if math.IsNaN(depth) {
		return math.Inf(-1)
	}
	return -depth * (1 + arith.Roundoff(f.Q().Nonzeros()+len(reach)+6))
}

// extent bounds |x_k| on a set.
func extent(set reference.Set, k int) float64 {
	switch set := set.(type) {
	case reference.Box:
		return max(math.Abs(set.Lower[k]), math.Abs(set.Upper[k]))
	case reference.Ball:
		if set.Center == nil {
			return set.Radius
		}
		return math.Abs(set.Center[k]) + set.Radius
	case reference.Simplex:
		return set.Total
	}
	return math.Inf(1)
}
