// Package circle proves the inequality of the signs and gain certificates at
// every point z = e^{iω} of the unit circle. With θ = τ·sin ω, it is
//
//	M(ω) = Γ⁻¹ + Herm(Q∘ψ) − ½(ρ(1 + θ²)P + B/ρ) ≻ 0,
//	ψ_kl = −½ + τ(1 + cos ω)/2 − ½(1 + iθ) Σ_{m=1..D_kl} z^−m,
//
// where P = diag(Rv/u), B = diag(R'u/v) and R = L∘D/2. M is proved definite at
// some points, by margins that exceed its distance from the chords between them.
// A point is named by t = tan(ω/4), which makes z rational.
package circle

import (
	"errors"
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// Range bounds |τ|, ρ, 1/ρ and the reciprocal of a band's end. The error bounds rely on it.
const Range = 1e12

// narrowest is the width in t below which an interval is not halved.
const narrowest = 0x1p-70

// A Band is the frequencies from the previous band's end, or 0, up to t = End,
// and their multiplier's Size ρ and Turn τ.
type Band struct{ End, Size, Turn float64 }

// Prove returns nil if M(ω) ≻ 0 throughout the bands. Each entry of q is within
// 2⁻⁵² of the true Q's, relatively. The positive weights u and v have one entry
// per agent, or else per variable.
func Prove(meter *work.Meter, p *reference.Problem, q *reference.Matrix, stepsizes, u, v []float64, bands []Band) error {
	s, err := newSystem(meter, p, q, stepsizes, u, v)
	if err != nil {
		return err
	}
	from := 0.0
	for _, band := range bands {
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

// A point is a t at which M ⪰ diag(margins) ≻ 0 has been proved.
type point struct {
	t       float64
	margins []float64
}

func (s *system) check(band Band, t float64) (point, error) {
	if err := s.meter.Spend(5e4 + 700*float64(len(s.entries)+len(s.variables)+len(s.delays))); err != nil {
		return point{}, err
	}
	m, err := s.matrix(band, t)
	if err != nil {
		return point{}, unproved(t) // an entry overflowed
	}
	margins, err := cholesky.Margins(s.meter, m, 0)
	if errors.Is(err, cholesky.ErrNotProved) {
		return point{}, unproved(t)
	}
	n := len(s.variables)
	for k := n; k < len(margins); k++ {
		margins[k-n] = min(margins[k-n], margins[k])
	}
	return point{t, margins}, err
}

func unproved(t float64) error {
	return fmt.Errorf("its matrix was not proved positive definite at the frequency ω = %.6g", 4*math.Atan(t))
}

// cover proves M ≻ 0 between two points. A fraction λ of the way from margin a to margin b,
//
//	M ⪰ (1 − λ)a + λb − sag ⪰ min(a, b) − sag.
func (s *system) cover(band Band, left, right point) error {
	sag, covered := s.sag(band, left.t, right.t), true
	for k, v := range s.variables {
		covered = covered && sag[v.group] < min(left.margins[k], right.margins[k])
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

// sag bounds, for each group, how far M falls below its chord from t = from to t = to.
// A function strays from its chord by at most h²/8 times its second derivative,
// and by at most twice its size.
func (s *system) sag(band Band, from, to float64) []float64 {
	h := 4 * (to - from) / (1 + from*from)
	bend, turn := h*h/8, math.Abs(band.Turn)
	theta := turn * min(1, 4*to)
	strays := make([]float64, len(s.delays))
	for k, delay := range s.delays {
		size, slope, curvature := sumBounds(float64(delay), from)
		sum := min(bend*((1+theta)*curvature+2*turn*slope+theta*size), 2*(1+theta)*size)
		strays[k] = (sum + bend*turn) / 2
	}
	sag := make([]float64, len(s.groups))
	for _, c := range s.couplings {
		sag[c.group] += c.weight * (strays[c.out] + strays[c.back]) / 2
	}
	for i, g := range s.groups {
		sag[i] = above(sag[i] + bend*band.Size*turn*turn*g.p)
	}
	return sag
}

// sumBounds bounds S = Σ_{m=1..d} z^−m and its first two derivatives in ω, from t up to ω = π.
func sumBounds(d, t float64) (size, slope, curvature float64) {
	size, slope, curvature = d, d*(d+1)/2, d*(d+1)*(2*d+1)/6
	if t > 0 { // S = (1 − z^−d)/(z − 1), and r ≥ 1/|z − 1|
		r := (1 + t*t) / (4 * t)
		size, slope, curvature = min(size, 2*r), min(slope, r*(d+2*r)), min(curvature, r*(d*d+2*d*r+4*r*r))
	}
	return size, slope, curvature
}
