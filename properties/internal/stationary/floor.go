package stationary

import (
	"math"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
)

// largestEliminated is the most variables for which exact elimination is quick.
const largestEliminated = 64

// Floor returns a lower bound on f over X, or −Inf if it knows none.
func Floor(p *reference.Problem) float64 {
	switch f := enclose.NewObjective(p); {
	case f.Quadratic():
		return max(freeMinimum(f.Formula), floorOnBoundedSets(f))
	case f.Loss.Facts().Nonnegative:
		return 0
	}
	return math.Inf(-1)
}

// freeMinimum returns the infimum over all of space, rounded down.
func freeMinimum(f catalog.Formula) float64 {
	n := len(f.Vector)
	if n > largestEliminated {
		return math.Inf(-1)
	}
	rows := make([][]arith.Exact, n) // [Q r]
	for k, row := range f.Matrix.Dense() {
		rows[k] = arith.Vector[arith.Exact](append(row, f.Vector[k]))
	}
	minimum, bounded := Minimum(rows)
	if !bounded {
		return math.Inf(-1)
	}
	value, _ := minimum.Approx()
	if minimum.Sign() == 0 {
		return 0
	}
	return math.Nextafter(value, math.Inf(-1))
}

// Minimum finds the least ½x'Qx + r'x by completing one square after another. It overwrites rows, which is [Q r],
// and reads only its upper triangle.
func Minimum(rows [][]arith.Exact) (minimum arith.Exact, bounded bool) {
	n := len(rows)
	for k, row := range rows {
		pivot := row[k]
		if pivot.Sign() < 0 {
			return minimum, false
		}
		for j := k + 1; j <= n; j++ {
			if row[j].Sign() == 0 {
				continue
			}
			if pivot.Sign() == 0 {
				return minimum, false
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
	return minimum, true
}

// floorOnBoundedSets gives every term of f its worst sign and size.
func floorOnBoundedSets(f *enclose.Objective) float64 {
	var reach []float64
	for i, shape := range f.Shapes {
		for k, lower := range shape.Hull.Lower {
			extent := max(-lower, shape.Hull.Upper[k])
			// A float64 projection may land just outside its set.
			reach = append(reach, extent+f.ProjectionError(i, 4*float64(len(shape.Hull.Lower))*extent))
		}
	}
	depth := 0.0
	for e := range f.Matrix.Entries() {
		if e.Row != e.Column || e.Value < 0 {
			depth += math.Abs(e.Value) * reach[e.Row] * reach[e.Column] / 2
		}
	}
	for k, r := range f.Vector {
		if r != 0 {
			depth += math.Abs(r) * reach[k]
		}
	}
	if math.IsNaN(depth) {
		return math.Inf(-1)
	}
	return -depth * (1 + arith.Roundoff(f.Matrix.Nonzeros()+len(reach)+6))
}
