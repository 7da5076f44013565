package fuzz

import (
	"math"
	"math/big"
	"slices"

	"example.com/stalemate/reference"
)

// A precision does arithmetic with that many bits, and runs Algorithm 1 on a
// quadratic. It shares no code with package proofs.
type precision uint

type vector = []*big.Float

func (p precision) blank() *big.Float              { return new(big.Float).SetPrec(uint(p)) }
func (p precision) of(v float64) *big.Float        { return p.blank().SetFloat64(v) }
func (p precision) add(a, b *big.Float) *big.Float { return p.blank().Add(a, b) }
func (p precision) sub(a, b *big.Float) *big.Float { return p.blank().Sub(a, b) }
func (p precision) mul(a, b *big.Float) *big.Float { return p.blank().Mul(a, b) }
func (p precision) div(a, b *big.Float) *big.Float { return p.blank().Quo(a, b) }

func (p precision) power(exponent int) *big.Float { return p.blank().SetMantExp(p.of(1), exponent) }

func (p precision) vector(v []float64) vector {
	x := make(vector, len(v))
	for k := range v {
		x[k] = p.of(v[k])
	}
	return x
}

func (p precision) minus(a, b vector) vector {
	difference := make(vector, len(a))
	for k := range a {
		difference[k] = p.sub(a[k], b[k])
	}
	return difference
}

func (p precision) dot(a, b vector) *big.Float {
	sum, product := p.blank(), p.blank()
	for k := range a {
		if a[k].Sign() != 0 && b[k].Sign() != 0 {
			sum = p.add(sum, product.Mul(a[k], b[k]))
		}
	}
	return sum
}

// log2 returns about log₂ of the largest entry in size, and −Inf for zero.
func log2(v ...*big.Float) float64 {
	largest := math.Inf(-1)
	for _, entry := range v {
		var mantissa big.Float
		exponent := entry.MantExp(&mantissa)
		fraction, _ := mantissa.Float64()
		largest = max(largest, float64(exponent)+math.Log2(math.Abs(fraction)))
	}
	return largest
}

// A matrix is stored by columns.
type matrix []vector

func (m matrix) row(i int) vector {
	row := make(vector, len(m))
	for j := range m {
		row[j] = m[j][i]
	}
	return row
}

func (p precision) apply(m matrix, v vector) vector {
	product := make(vector, len(m[0]))
	for i := range product {
		product[i] = p.dot(m.row(i), v)
	}
	return product
}

func (p precision) compose(a, b matrix) matrix {
	product := make(matrix, len(b))
	for j := range b {
		product[j] = p.apply(a, b[j])
	}
	return product
}

// leastSquares returns the shortest d that minimises ‖md − v‖, through a ridge of 2^(−p/2).
func (p precision) leastSquares(m matrix, v vector) vector {
	n := len(m)
	rows := make([]vector, n)
	for i := range rows {
		for j := range m {
			rows[i] = append(rows[i], p.dot(m[i], m[j]))
		}
		rows[i][i] = p.add(rows[i][i], p.power(-int(p)/2))
		rows[i] = append(rows[i], p.dot(m[i], v))
	}
	for k := range rows {
		for i := range rows {
			factor := p.div(rows[i][k], rows[k][k])
			for j := k; j <= n && i != k; j++ {
				rows[i][j] = p.sub(rows[i][j], p.mul(factor, rows[k][j]))
			}
		}
	}
	d := make(vector, n)
	for k := range d {
		d[k] = p.div(rows[k][n], rows[k][k])
	}
	return d
}

func (p precision) project(set reference.Set, y vector) vector {
	x := slices.Clone(y)
	switch set := set.(type) {
	case reference.Box:
		for k := range x {
			if lower := p.of(set.Lower[k]); x[k].Cmp(lower) < 0 {
				x[k] = lower
			}
			if upper := p.of(set.Upper[k]); x[k].Cmp(upper) > 0 {
				x[k] = upper
			}
		}
	case reference.Ball:
		center := make([]float64, len(y))
		copy(center, set.Center)
		offset := p.minus(y, p.vector(center))
		if length := p.blank().Sqrt(p.dot(offset, offset)); length.Cmp(p.of(set.Radius)) > 0 {
			for k := range x {
				x[k] = p.add(p.of(center[k]), p.div(p.mul(offset[k], p.of(set.Radius)), length))
			}
		}
	case reference.Simplex:
		// The threshold is the greatest (sum − total)/count over all nonempty subsets.
		var thresholds vector
		for subset := 1; subset < 1<<len(y); subset++ {
			sum, count := p.of(-set.Total), 0.0
			for k := range y {
				if subset>>k&1 == 1 {
					sum, count = p.add(sum, y[k]), count+1
				}
			}
			thresholds = append(thresholds, p.div(sum, p.of(count)))
		}
		for k := range x {
			if x[k] = p.sub(y[k], slices.MaxFunc(thresholds, (*big.Float).Cmp)); x[k].Sign() < 0 {
				x[k] = p.blank()
			}
		}
	}
	return x
}

func (p precision) value(problem *reference.Problem, x vector) *big.Float {
	f := problem.Objective().(*reference.Quadratic)
	sum := p.dot(p.vector(f.R()), x)
	for k, row := range f.Q().Dense() {
		sum = p.add(sum, p.mul(p.mul(x[k], p.of(0.5)), p.dot(p.vector(row), x)))
	}
	return sum
}

// extend appends steps of a run to its past, whose last entry is x(0). Reads from before the past get its first entry.
func (p precision) extend(run reference.Run, past []vector, steps int) []vector {
	problem, r := run.Problem, run.Schedule.(*reference.Recorded)
	f := problem.Objective().(*reference.Quadratic)
	var q []vector
	for _, row := range f.Q().Dense() {
		q = append(q, p.vector(row))
	}
	for t := range steps {
		now, row := len(past)-1, t%len(r.Ages)
		next := slices.Clone(past[now])
		for i, stepsize := range run.Stepsizes {
			if len(r.Idle) > 0 && slices.Contains(r.Idle[row], i) {
				continue
			}
			view := slices.Clone(past[now])
			for k, link := range r.Links {
				if from, to := problem.Block(link[1]); link[0] == i {
					copy(view[from:to], past[max(0, now-r.Ages[row][k])][from:to])
				}
			}
			from, to := problem.Block(i)
			for k := from; k < to; k++ {
				next[k] = p.sub(view[k], p.mul(p.of(stepsize), p.add(p.dot(q[k], view), p.of(f.R()[k]))))
			}
			copy(next[from:to], p.project(problem.Set(i), next[from:to]))
		}
		past = append(past, next)
	}
	return past
}
