package enclose

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/reference"
)

// defaultAccuracy is 9,000 roundoffs of float64: the worst that a sum of so many terms can lose.
const defaultAccuracy = 1e-12

// Accuracy returns the share of the size of its terms by which an objective may be off, beyond
// the rounding that this package counts itself. That is what the objective states, as
// properties.Accurate describes. Otherwise it is 0 for a known formula, and a default for the user's own.
func Accuracy(objective reference.Objective) float64 {
	if stated, states := objective.(interface{ Accuracy() float64 }); states {
		return stated.Accuracy()
	}
	if _, known := catalog.FormulaOf(objective); known {
		return 0
	}
	return defaultAccuracy
}

// CheckAccuracy returns an error if an objective states an accuracy that cannot be one.
func CheckAccuracy(objective reference.Objective) error {
	if accuracy := Accuracy(objective); !(accuracy >= 0 && accuracy < 1) {
		return fmt.Errorf("the Accuracy method of %T returns %v, but it must be at least 0 and below 1", objective, accuracy)
	}
	return nil
}

// opaqueTerms measures an objective whose formula is not known, from its constants L_ij and
// its values at the problem's start. It calls the objective nowhere else, since that may be defined only on X.
type opaqueTerms struct {
	problem    *reference.Problem
	start      []float64
	startCost  float64   // |f| at the start
	startSizes []float64 // the part of each partial derivative's size that does not depend on x
}

// newOpaqueTerms allows for terms that cancel. A partial derivative may be zero although its
// terms are not, as at the best fit to noisy data. If f is a sum of smooth losses that are not
// negative, the sizes of those terms add up to at most √(2 L_ii f), by Cauchy-Schwarz.
func newOpaqueTerms(p *reference.Problem) *opaqueTerms {
	t := &opaqueTerms{problem: p, start: p.Start(), startSizes: make([]float64, p.Dim())}
	t.startCost = math.Abs(p.Objective().Value(t.start))
	for i := range p.Agents() {
		from, to := p.Block(i)
		sizes := t.startSizes[from:to]
		p.Objective().Gradient(sizes, t.start, from)
		cancelled := math.Sqrt(2 * p.Lipschitz().At(i, i) * t.startCost)
		coupled := 2 * t.coupling(i, t.start)
		for k, slope := range sizes {
			sizes[k] = math.Abs(slope) + cancelled + coupled
		}
	}
	return t
}

// coupling returns Σ_j L_ij ‖x^[j]‖.
func (t *opaqueTerms) coupling(agent int, x []float64) float64 {
	sources, constants := t.problem.Lipschitz().Row(agent)
	sum := 0.0
	for k, j := range sources {
		from, to := t.problem.Block(j)
		sum += constants[k] * floats.Norm(x[from:to], 2)
	}
	return sum
}

func (t *opaqueTerms) gradient(dst, x []float64, agent int) {
	from, to := t.problem.Block(agent)
	copy(dst, t.startSizes[from:to])
	floats.AddConst(2*t.coupling(agent, x), dst)
}

func (t *opaqueTerms) additions(int) int { return t.problem.Dim() + lossRoundings }

func (t *opaqueTerms) value(x []float64) (size float64, additions int) {
	sizes := gradientSizes(t.problem, t, x)
	return t.startCost + weighted(x, sizes) + weighted(t.start, sizes), 2*len(x) + lossRoundings
}
