package proofs

import (
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/circle"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// A Term is the part of a [Shaped] certificate's multipliers that compares x(t+1)
// with x(t+1−Lag). docs/theory/shaped.md has the notation.
type Term struct {
	// Lag is k. It is not 0, and may be negative.
	Lag int `json:"lag"`
	// Mass is m_k. With constraints or l1 it is not negative, and with rests it is 0 but at lag 1.
	Mass float64 `json:"mass"`
	// Smooth is m'_k, up to a common factor, where f is not a quadratic. It is not negative.
	Smooth float64 `json:"smooth,omitempty"`
}

// A Shape splits a stale read into a fixed filter and a remainder. It cuts the
// last D steps into as many windows as Centre has entries, and is an ellipsoid
// in their sums that holds every age.
type Shape struct {
	// Delay is D. It covers every shorter delay too.
	Delay int `json:"delay"`
	// Radius weighs these links against others, as a multiple of D/2.
	Radius float64 `json:"radius"`
	// Centre is c, Matrix is the symmetric W, and Splits are the τ_k.
	Centre []float64   `json:"centre"`
	Matrix [][]float64 `json:"matrix"`
	Splits []float64   `json:"splits"`
}

// Limits on the size of a shaped certificate, which keep its sums of whole numbers exact.
const (
	longestLag  = 4*reference.MaxDelay + 4
	mostWindows = 64
)

// linearSteps are the features under which every step is −γ times a stale gradient.
const linearSteps = feature.Blocks | feature.Delays | feature.OwnDelays

// The masses that a problem allows shrink as its features grow.
const (
	negativeMassSupports = linearSteps | feature.ConvexLoss | feature.Momentum | feature.Jitter
	otherLagSupports     = negativeMassSupports | feature.Proximal
)

var shapedArgument = argument{
	supports:     feature.Network | feature.Proximal | feature.ConvexLoss | feature.Jitter | feature.RandomDraws,
	withoutRests: feature.Momentum,
	shapes:       checkShapedLists,
	prove: func(meter *work.Meter, c *Certificate) (Guarantee, error) {
		for k, term := range c.Proof.Terms {
			if err := term.checkScope(k, c.Problem); err != nil {
				return Guarantee{}, err
			}
		}
		guarantee := converges()
		if c.Problem.ConstantHessian() && !slices.ContainsFunc(c.Proof.Terms, Term.looksBeyondOneStep) {
			guarantee = descends(c)
		}
		return guarantee, checkCircle(meter, c, c.Proof.ReaderWeights, []circle.Band{c.band()})
	},
}

// band returns the certificate's terms, for all frequencies.
func (c *Certificate) band() circle.Band {
	band := circle.Band{End: 1}
	for _, term := range c.Proof.Terms {
		band.Terms = append(band.Terms, circle.Term(term))
	}
	return band
}

func (t Term) looksBeyondOneStep() bool { return t.Lag != 1 && t.Mass != 0 }

// checkScope refuses the term in place k unless it holds on the problem.
func (t Term) checkScope(k int, p *reference.Problem) error {
	switch {
	case t.Mass < 0:
		return checkScope(negativeMassSupports, fmt.Sprintf("the negative mass of proof.terms[%d]", k), p)
	case t.looksBeyondOneStep():
		return checkScope(otherLagSupports, fmt.Sprintf("the mass of proof.terms[%d], at lag %d,", k, t.Lag), p)
	}
	return nil
}

func checkShapedLists(c *Certificate) error {
	const mostTerms = 1000
	if err := c.checkLists(c.groups(), c.groups(), 0); err != nil {
		return err
	}
	if n := len(c.Proof.Terms); n < 1 || n > mostTerms {
		return fmt.Errorf("proof.terms has %d entries, but it must have from 1 to %d", n, mostTerms)
	}
	smooth, common := multiplierRange, reference.MaxDelay
	if c.Problem.ConstantHessian() {
		smooth, common = 0, 0
	}
	if d := c.Proof.CommonDelay; d < 0 || d > common {
		return fmt.Errorf("proof.common_delay is %d, but it must be from 0 to %d", d, common)
	}
	if age := c.Proof.CommonLeastAge; age < 0 || age > c.Proof.CommonDelay {
		return fmt.Errorf("proof.common_least_age is %d, but it must be from 0 to %d", age, c.Proof.CommonDelay)
	}
	if steps := c.Proof.Widening; steps < 0 || steps > reference.MaxDelay {
		return fmt.Errorf("proof.widening is %d, but it must be from 0 to %d", steps, reference.MaxDelay)
	}
	for k, term := range c.Proof.Terms {
		switch {
		case term.Lag == 0 || term.Lag < -longestLag || term.Lag > longestLag:
			return fmt.Errorf("proof.terms[%d].lag is %d, but its size must be from 1 to %d", k, term.Lag, longestLag)
		case !(math.Abs(term.Mass) <= multiplierRange):
			return fmt.Errorf("proof.terms[%d].mass is %v, but its size must be at most %g", k, term.Mass, multiplierRange)
		case !(term.Smooth >= 0 && term.Smooth <= smooth):
			return fmt.Errorf("proof.terms[%d].smooth is %v, but it must be from 0 to %g", k, term.Smooth, smooth)
		}
	}
	previous := 0
	for k, shape := range c.Proof.Shapes {
		if shape.Delay <= previous || shape.Delay > reference.MaxDelay {
			return fmt.Errorf("proof.shapes[%d].delay is %d, but it must be from %d to %d", k, shape.Delay, previous+1, reference.MaxDelay)
		}
		if err := c.checkShape(fmt.Sprintf("shapes[%d].", k), shape); err != nil {
			return err
		}
		previous = shape.Delay
	}
	return nil
}

func (c *Certificate) checkShape(key string, s Shape) error {
	q := min(max(len(s.Centre), 1), mostWindows)
	if !(s.Radius >= 1/multiplierRange && s.Radius <= multiplierRange) {
		return fmt.Errorf("proof.%sradius is %v, but it must be from %g to %g", key, s.Radius, 1/multiplierRange, multiplierRange)
	}
	lists := []list{{key + "centre", s.Centre, q, -multiplierRange, multiplierRange}, {key + "splits", s.Splits, q, 1 / multiplierRange, 1}}
	for k, row := range s.Matrix {
		lists = append(lists, list{fmt.Sprintf("%smatrix[%d]", key, k), row, q, -multiplierRange, multiplierRange})
	}
	if err := c.checkEach(lists...); err != nil {
		return err
	}
	if len(s.Matrix) != q {
		return fmt.Errorf("proof.%smatrix has %d rows, but its centre has %d entries", key, len(s.Matrix), q)
	}
	for k, row := range s.Matrix {
		for l, entry := range row {
			if entry != s.Matrix[l][k] {
				return fmt.Errorf("proof.%smatrix is not symmetric at [%d][%d]", key, k, l)
			}
		}
	}
	return nil
}

// checkCircle is the one checker of the signs, gain and shaped certificates.
func checkCircle(meter *work.Meter, c *Certificate, readerWeights []float64, bands []circle.Band) error {
	in, err := c.inequality(meter, readerWeights, bands)
	if err != nil {
		return err
	}
	return in.Prove(meter)
}

func (c *Certificate) inequality(meter *work.Meter, readerWeights []float64, bands []circle.Band) (*circle.Inequality, error) {
	q, err := greatestHessian(meter, c.Problem)
	in := &circle.Inequality{
		Problem: c.Problem, Stepsizes: c.Stepsizes, Q: q, Varying: !c.Problem.ConstantHessian(),
		CommonLeastAge: c.Proof.CommonLeastAge, CommonDelay: c.Proof.CommonDelay, Widening: c.Proof.Widening,
		U: readerWeights, V: c.Proof.Weights, Bands: bands,
	}
	for _, shape := range c.Proof.Shapes {
		in.Shapes = append(in.Shapes, circle.Shape(shape))
	}
	return in, err
}

// greatestHessian returns a quadratic's Q, or a regression's Hessian where every
// sample has its greatest curvature. No entry suffers more than four roundings.
func greatestHessian(meter *work.Meter, p *reference.Problem) (*reference.Matrix, error) {
	objective, f := p.Objective(), p.Describe().Regression
	if !p.ConstantHessian() {
		objective, _ = reference.NewRegression(reference.LeastSquares, f.A(), f.B(), 0) // f has passed the same checks
	}
	form, err := quadratic.New(meter, objective)
	if err != nil {
		return nil, err
	}
	if p.ConstantHessian() {
		return form.Q, nil
	}
	var entries []reference.Entry
	for e := range form.Q.Entries() {
		if e.Value *= f.Weight() * f.Loss().Facts().GreatestCurvature; math.Abs(e.Value) < 0x1p-1021 {
			return nil, fmt.Errorf("%w: entry [%d][%d] of its Hessian underflows", ErrUnsupported, e.Row, e.Column)
		}
		entries = append(entries, e)
	}
	for k := range f.Dim() {
		entries = append(entries, reference.Entry{Row: k, Column: k, Value: f.Ridge()})
	}
	return reference.NewMatrix(f.Dim(), f.Dim(), entries)
}
