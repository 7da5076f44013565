package shadow

import (
	"math"
	"math/big"
	"slices"

	"example.com/stalemate/reference"
)

// A precise number has 200 bits, and so stands for the truth.
type precise struct{ *big.Float }

func of(x float64) precise { return precise{big.NewFloat(x).SetPrec(200)} }

func (a precise) plus(b precise) precise  { return precise{of(0).Add(a.Float, b.Float)} }
func (a precise) minus(b precise) precise { return precise{of(0).Sub(a.Float, b.Float)} }
func (a precise) times(b precise) precise { return precise{of(0).Mul(a.Float, b.Float)} }
func (a precise) over(b precise) precise  { return precise{of(0).Quo(a.Float, b.Float)} }

func (a precise) atLeast(b precise) precise {
	if a.Cmp(b.Float) < 0 {
		return b
	}
	return a
}

func (a precise) atMost(b precise) precise {
	return of(0).minus(of(0).minus(a).atLeast(of(0).minus(b)))
}

func (a precise) from(x float64) float64 {
	miss, _ := a.minus(of(x)).Float64()
	return math.Abs(miss)
}

func (a precise) exp() precise {
	const squarings = 24
	small, sum := a.over(of(1<<squarings)), of(1)
	for k := 10.0; k > 0; k-- {
		sum = of(1).plus(sum.times(small).over(of(k)))
	}
	for range squarings {
		sum = sum.times(sum)
	}
	return sum
}

// log takes one step of Newton's method from float64, which doubles the digits.
func (a precise) log() precise {
	rough, _ := a.Float64()
	y := of(math.Log(rough))
	return y.plus(a.over(y.exp())).minus(of(1))
}

func preciseSlope(loss reference.Loss, u precise, b float64) precise {
	miss := u.minus(of(b))
	if loss == reference.LeastSquares {
		return miss
	}
	if loss == reference.Cauchy {
		return miss.over(of(1).plus(miss.times(miss)))
	}
	return of(-b).over(of(1).plus(u.times(of(b)).exp()))
}

func preciseLoss(loss reference.Loss, u precise, b float64) precise {
	if miss := u.minus(of(b)); loss == reference.Cauchy {
		return of(1).plus(miss.times(miss)).log().over(of(2))
	}
	return of(1).plus(u.times(of(-b)).exp()).log()
}

func precisePrediction(f *reference.Regression, sample int, x []precise) precise {
	u := of(0)
	columns, values := f.A().Row(sample)
	for e, j := range columns {
		u = u.plus(of(values[e]).times(x[j]))
	}
	return u
}

func precisePartial(f *reference.Regression, k int, x []precise) precise {
	g := of(f.Ridge()).times(x[k])
	for sample, b := range f.B() {
		g = g.plus(of(f.Weight()).times(of(f.A().At(sample, k))).times(preciseSlope(f.Loss(), precisePrediction(f, sample, x), b)))
	}
	return g
}

func preciseCost(p *reference.Problem, x []precise) precise {
	f, _ := p.Objective().(*reference.Regression)
	cost := of(0)
	for sample, b := range f.B() {
		cost = cost.plus(of(f.Weight()).times(preciseLoss(f.Loss(), precisePrediction(f, sample, x), b)))
	}
	for k, entry := range x {
		if cost = cost.plus(of(f.Ridge() / 2).times(entry).times(entry)); p.L1() != nil {
			cost = cost.plus(of(p.L1()[k]).times(entry.atLeast(of(0).minus(entry))))
		}
	}
	return cost
}

func preciseProject(set reference.Set, y []precise) {
	switch set := set.(type) {
	case reference.Box:
		for k := range y {
			y[k] = y[k].atLeast(of(set.Lower[k])).atMost(of(set.Upper[k]))
		}
	case reference.Simplex:
		sorted := slices.SortedFunc(slices.Values(y), func(a, b precise) int { return b.Cmp(a.Float) })
		theta, sum := of(math.Inf(-1)), of(-set.Total)
		for m, entry := range sorted {
			sum = sum.plus(entry)
			theta = theta.atLeast(sum.over(of(float64(m + 1))))
		}
		for k := range y {
			y[k] = y[k].minus(theta).atLeast(of(0))
		}
	case reference.Ball:
		squared := of(0)
		for k, center := range set.Center {
			squared = squared.plus(y[k].minus(of(center)).times(y[k].minus(of(center))))
		}
		shrink := of(set.Radius).over(precise{of(0).Sqrt(squared.Float)}).atMost(of(1))
		for k, center := range set.Center {
			y[k] = of(center).plus(y[k].minus(of(center)).times(shrink))
		}
	}
}

func allOf(x []float64) (y []precise) {
	for _, entry := range x {
		y = append(y, of(entry))
	}
	return y
}

// preciseRun returns the first and last iterates of one pass.
func preciseRun(s *System, start []float64) (first, last []precise) {
	xs := preciseIterates(s, start, len(s.moves))
	return xs[0], xs[len(xs)-1]
}

func preciseIterates(s *System, start []float64, steps int) [][]precise {
	p := s.problem
	f, _ := p.Objective().(*reference.Regression)
	xs := [][]precise{allOf(start)}
	for i := range p.Agents() {
		from, to := p.Block(i)
		preciseProject(p.Set(i), xs[0][from:to])
	}
	taken := make([][]precise, len(start)) // each variable's steps, from the latest
	for t := range steps {
		next := slices.Clone(xs[t])
		for _, update := range s.moves[t%len(s.moves)] {
			i, view := update.agent, slices.Clone(xs[t])
			first, _ := p.LinksOf(i)
			for k, age := range update.ages {
				from, to := p.Block(p.Links()[first+k].Source)
				copy(view[from:to], xs[max(0, t-age)][from:to])
			}
			from, to := p.Block(i)
			for k := from; k < to; k++ {
				for m := range min(len(s.rule.Past), len(taken[k])) {
					next[k] = next[k].plus(of(s.rule.Past[m][k]).times(taken[k][m]))
				}
				if next[k] = next[k].minus(of(s.rule.Stepsizes[k]).times(precisePartial(f, k, view))); p.L1() != nil {
					width := of(s.rule.Stepsizes[k]).times(of(p.L1()[k]))
					next[k] = next[k].minus(next[k].atLeast(of(0).minus(width)).atMost(width))
				}
			}
			preciseProject(p.Set(i), next[from:to])
			for k := from; k < to; k++ {
				taken[k] = slices.Insert(taken[k], 0, next[k].minus(xs[t][k]))
			}
		}
		xs = append(xs, next)
	}
	return xs
}
