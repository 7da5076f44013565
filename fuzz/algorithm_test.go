package fuzz

import (
	"fmt"
	"math/big"
	"slices"

	"example.com/stalemate/reference"
)

// A model is a problem at some precision, written from the definitions in the docs.
type model struct {
	precision
	problem *reference.Problem
	rows    []vector // of Q, or of A
	side    vector   // r, or b

	// For a regression:
	loss          func(u, b *big.Float) *big.Float
	slope         func(u, b *big.Float) *big.Float
	weight, ridge *big.Float
}

func (p precision) model(problem *reference.Problem) *model {
	m := &model{precision: p, problem: problem}
	var dense [][]float64
	switch f := problem.Objective().(type) {
	case *reference.Quadratic:
		dense, m.side = f.Q().Dense(), p.vector(f.R())
	case *reference.Regression:
		dense, m.side, m.weight, m.ridge = f.A().Dense(), p.vector(f.B()), p.of(f.Weight()), p.of(f.Ridge())
		m.loss, m.slope = p.loss(f.Loss())
	default:
		panic(fmt.Sprintf("the oracle does not know a %T", f))
	}
	for _, row := range dense {
		m.rows = append(m.rows, p.vector(row))
	}
	return m
}

func (p precision) loss(name reference.Loss) (value, slope func(u, b *big.Float) *big.Float) {
	one, half := p.of(1), p.of(0.5)
	square := func(u, b *big.Float) *big.Float { return p.mul(p.sub(u, b), p.sub(u, b)) }
	switch name {
	case reference.LeastSquares:
		return func(u, b *big.Float) *big.Float { return p.mul(half, square(u, b)) }, p.sub
	case reference.Logistic:
		return func(u, b *big.Float) *big.Float { return p.softplus(p.blank().Neg(p.mul(b, u))) },
			func(u, b *big.Float) *big.Float { return p.div(p.blank().Neg(b), p.add(one, p.exp(p.mul(b, u)))) }
	case reference.Cauchy:
		return func(u, b *big.Float) *big.Float { return p.mul(half, p.log(p.add(one, square(u, b)))) },
			func(u, b *big.Float) *big.Float { return p.div(p.sub(u, b), p.add(one, square(u, b))) }
	}
	panic(fmt.Sprintf("the oracle does not know the loss %q", name))
}

func (m *model) cost(x vector) *big.Float {
	sum, half := m.blank(), m.of(0.5)
	for k, row := range m.rows {
		if m.loss == nil {
			sum = m.add(sum, m.mul(x[k], m.add(m.mul(half, m.dot(row, x)), m.side[k])))
		} else {
			sum = m.add(sum, m.mul(m.weight, m.loss(m.dot(row, x), m.side[k])))
		}
	}
	if m.loss != nil {
		sum = m.add(sum, m.mul(m.mul(half, m.ridge), m.dot(x, x)))
	}
	for k, weight := range m.problem.L1() {
		sum = m.add(sum, m.mul(m.of(weight), m.blank().Abs(x[k])))
	}
	return sum
}

func (m *model) partial(x vector, k int) *big.Float {
	if m.loss == nil {
		return m.add(m.dot(m.rows[k], x), m.side[k])
	}
	sum := m.blank()
	for s, row := range m.rows {
		if row[k].Sign() != 0 {
			sum = m.add(sum, m.mul(row[k], m.slope(m.dot(row, x), m.side[s])))
		}
	}
	return m.add(m.mul(m.weight, sum), m.mul(m.ridge, x[k]))
}

// extend appends steps of a run to its past, whose last entry is x(0). Reads from before the past get its first
// entry. For momentum, the past is taken to end with whole passes of the rows.
func (m *model) extend(run reference.Run, past []vector, steps int) []vector {
	p, r := m.problem, run.Schedule.(*reference.Recorded)
	for t := range steps {
		now, row := len(past)-1, t%len(r.Ages)
		next := slices.Clone(past[now])
		for i := range p.Agents() {
			if len(r.Idle) > 0 && slices.Contains(r.Idle[row], i) {
				continue
			}
			view := slices.Clone(past[now])
			for k, link := range r.Links {
				if from, to := p.Block(link[1]); link[0] == i {
					copy(view[from:to], past[max(0, now-r.Ages[row][k])][from:to])
				}
			}
			from, to := p.Block(i)
			for k := from; k < to; k++ {
				stepsize := m.of(run.Stepsizes[i])
				if len(run.Stepsizes) > p.Agents() {
					stepsize = m.of(run.Stepsizes[k])
				}
				next[k] = m.sub(next[k], m.mul(stepsize, m.partial(view, k)))
				if rest := restBefore(r, row, i); p.Momentum(i) > 0 && rest < now {
					lastStep := m.sub(past[now][k], past[now-rest-1][k])
					next[k] = m.add(next[k], m.mul(m.of(p.Momentum(i)), lastStep))
				}
				if p.L1() != nil {
					next[k] = m.shrink(next[k], m.mul(stepsize, m.of(p.L1()[k])))
				}
			}
			copy(next[from:to], m.project(p.Set(i), next[from:to]))
		}
		past = append(past, next)
	}
	return past
}

// restBefore counts the steps in a row for which an agent has rested before one of its updates, as the rows repeat.
func restBefore(r *reference.Recorded, row, agent int) int {
	rest := 0
	for rest < len(r.Idle) && slices.Contains(r.Idle[(row-rest-1+len(r.Idle))%len(r.Idle)], agent) {
		rest++
	}
	return rest
}

// momentumReach is the greatest age of an iterate from which a pass of the rows takes a last step.
func momentumReach(p *reference.Problem, r *reference.Recorded) int {
	reach := 0
	for i := range p.Agents() {
		if p.Momentum(i) > 0 {
			reach = max(reach, restBefore(r, 0, i)+1)
		}
	}
	return reach
}

func (p precision) shrink(y, width *big.Float) *big.Float {
	if size := p.sub(p.blank().Abs(y), width); size.Sign() > 0 {
		return p.mul(size, p.of(float64(y.Sign())))
	}
	return p.blank()
}

// nearest returns the point of X nearest y.
func (m *model) nearest(y vector) vector {
	var x vector
	for i := range m.problem.Agents() {
		from, to := m.problem.Block(i)
		x = append(x, m.project(m.problem.Set(i), y[from:to])...)
	}
	return x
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
	case reference.Space:
	default:
		panic(fmt.Sprintf("the oracle does not know a %T", set))
	}
	return x
}
