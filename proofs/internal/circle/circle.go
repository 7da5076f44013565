// Package circle proves the one inequality of the signs, gain and shaped
// certificates at every point z = e^{iω} of the unit circle:
//
//	Re K > 0,   M(ω) = Re K·Γ⁻¹ + Herm(Q∘ψ) − ½(|K|²P + B) ≻ 0.
//
// docs/theory/shaped.md defines its terms, and a [Decay] moves it to a smaller circle.
// M is proved definite at some points, by
// margins that exceed its distance from the chords between them. A point is named
// by t = tan(ω/4), which makes z rational, so no library sine is trusted.
package circle

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// narrowest is the width in t below which an interval is not halved.
const narrowest = 0x1p-70

// An Inequality is a problem, its stepsizes and the free numbers of a certificate.
// Which multipliers the problem allows is for the caller to check.
type Inequality struct {
	Problem   *reference.Problem
	Stepsizes []float64

	// Q is the Hessian, or if that is Varying a U with 0 ⪯ ∇²f ⪯ U. Each entry is
	// within 2⁻⁵⁰ of the true one, relatively.
	Q       *reference.Matrix
	Varying bool

	// The filter that all agents share, where the Hessian varies, is that of the ages between these.
	CommonLeastAge, CommonDelay int
	// Widening lowers every least age by so many steps.
	Widening int

	U, V   []float64 // positive weights, by agent or else, for a constant Hessian, by variable
	Shapes []Shape   // by rising delay
	Bands  []Band

	// Decay, if not nil, takes the place of the unit circle. The Hessian must then be constant.
	Decay *Decay
}

// A Band is the frequencies from the previous band's end, or 0, up to t = End, and their multiplier.
type Band struct {
	End   float64
	Terms []Term
}

// A Term adds Mass·K_Lag to the multiplier K. Its fields are those of proofs.Term.
type Term struct {
	Lag          int
	Mass, Smooth float64
}

// Prove returns nil if every shape holds its ages, and the inequality holds throughout the bands.
func (in *Inequality) Prove(meter *work.Meter) error {
	for _, shape := range in.Shapes {
		if err := shape.prove(meter); err != nil {
			return err
		}
	}
	s, err := newSystem(meter, in)
	if err != nil {
		return err
	}
	from := 0.0
	for _, band := range in.Bands {
		left, err := s.check(band, from)
		if err != nil {
			return err
		}
		right, err := s.check(band, band.End)
		if err != nil {
			return err
		}
		if err := s.cover(band, left, right); err != nil {
			return err
		}
		from = band.End
	}
	return nil
}

// arc returns a part of the inequality's circle.
func (in *Inequality) arc(from, to float64) *arc {
	if in.Decay == nil {
		return newArc(from, to)
	}
	return newArcOfRadius(from, to, in.Decay.Rate)
}

// positive reports whether every agent's coefficient of Γ⁻¹ is proved to stay above its
// stray. Only the unit circle needs that.
func (in *Inequality) positive(steps [2]disc, strays []float64) bool {
	return in.Decay != nil || steps[0].positive(strays[stepPlace]) && steps[1].positive(strays[heavyStepPlace])
}

// enclose returns the functions of ω over an arc. Those that are too large for
// the error bounds, or not numbers, come back as the whole plane.
func (s *system) enclose(band Band, a *arc) ([]jet, error) {
	const perPart, perPair, perSum = 20, 100, 1000
	cost, sums, longest := perPart*float64(len(s.parts)), 2*len(band.Terms), s.CommonDelay
	for _, term := range band.Terms {
		longest = max(longest, term.Lag, -term.Lag)
	}
	for _, c := range s.classes {
		if sums, longest = sums+1, max(longest, c.least+c.delay); c.shape != nil {
			sums, cost = sums+len(c.shape.Centre), cost+perPair*float64(len(c.shape.Centre)*len(c.shape.Centre))
		}
	}
	if err := s.meter.Spend(cost + perSum*(float64(sums)+min(float64(sums)*float64(bits.Len(uint(longest))), float64(longest)))); err != nil {
		return nil, err
	}
	c := s.coefficients(a, band.Terms)
	for k, f := range c {
		if !(f.value.size() < largest) {
			plane := disc{radius: math.Inf(1)}
			c[k] = jet{plane, plane, plane}
		}
	}
	return c, nil
}

// A point is a t at which M ⪰ diag(margins) ≻ 0 has been proved.
type point struct {
	t       float64
	steps   [2]disc // the coefficients of Γ⁻¹
	margins []float64
}

func (s *system) check(band Band, t float64) (point, error) {
	if err := s.meter.Spend(2e4 + 600*float64(s.Q.Nonzeros()+s.Problem.Dim())); err != nil {
		return point{}, err
	}
	c, err := s.enclose(band, s.arc(t, t))
	if err != nil {
		return point{}, err
	}
	steps := [2]disc{c[stepPlace].value, c[heavyStepPlace].value}
	if !s.positive(steps, make([]float64, classPlaces)) {
		return point{}, fmt.Errorf("the real part of its multiplier was not proved positive at the frequency ω = %.6g", 4*math.Atan(t))
	}
	m, err := s.matrix(c)
	if err != nil {
		return point{}, unproved(t) // an entry overflowed
	}
	margins, err := cholesky.Margins(s.meter, m, 0)
	if errors.Is(err, cholesky.ErrNotProved) {
		return point{}, unproved(t)
	}
	n := s.Problem.Dim()
	for k := n; k < len(margins); k++ {
		margins[k-n] = min(margins[k-n], margins[k])
	}
	return point{t: t, steps: steps, margins: margins}, err
}

func unproved(t float64) error {
	return fmt.Errorf("its matrix was not proved positive definite at the frequency ω = %.6g", 4*math.Atan(t))
}

// cover proves the inequality between two points. A fraction λ of the way from margin a to margin b,
//
//	M ⪰ (1 − λ)a + λb − sag ⪰ min(a, b) − sag.
func (s *system) cover(band Band, left, right point) error {
	strays, err := s.strays(band, left.t, right.t)
	if err != nil {
		return err
	}
	covered := s.positive(left.steps, strays) && s.positive(right.steps, strays)
	for k, sag := range s.bound(strays, true) {
		covered = covered && sag < min(left.margins[k], right.margins[k])
	}
	if covered {
		return nil
	}
	t := (left.t + right.t) / 2
	if t-left.t < narrowest || right.t-t < narrowest {
		return unproved(t)
	}
	middle, err := s.check(band, t)
	if err != nil {
		return err
	}
	if err := s.cover(band, left, middle); err != nil {
		return err
	}
	return s.cover(band, middle, right)
}

// strays bounds how far each function is from its chord, from t = from to t = to.
func (s *system) strays(band Band, from, to float64) ([]float64, error) {
	a := s.arc(from, to)
	c, err := s.enclose(band, a)
	strays := make([]float64, len(c))
	for k, f := range c {
		strays[k] = f.stray(a.width)
	}
	return strays, err
}
