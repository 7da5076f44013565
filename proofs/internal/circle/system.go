package circle

import (
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A system holds the parts of M that do not depend on ω. Rows and columns are
// scaled by powers of two that bring Γ⁻¹ near I, so that whatever underflows is
// negligible. Whatever overflows makes a matrix or a sag infinite or NaN, and fails.
type system struct {
	meter     *work.Meter
	delays    []int // the distinct ones, which others name by their place; the first is 0
	variables []variable
	entries   []entry
	groups    []group
	couplings []coupling
}

type variable struct {
	agent, group int
	inverse      float64 // 1/γ
	rowSum       float64 // Σ_l |Q_kl| (1 + D_kl + D_lk)
}

// An entry is Q_kl, with the places of D_kl and D_lk.
type entry struct {
	reference.Entry
	out, back int
}

// A group is the variables that share a weight: an agent's, or a single one.
type group struct {
	agent int
	p, b  float64 // upper bounds on P_ii and B_ii
}

// A coupling is L_ij·v_j/v_i for group i, with the places of D_ij and D_ji.
type coupling struct {
	group     int
	weight    float64
	out, back int
}

// above bounds the true value of sums, products and quotients of nonnegative
// numbers that came to x. It allows for 2³⁰ roundings in a row, fused or not, and
// for underflows that were then multiplied by up to 2²⁰⁰.
func above(x float64) float64 { return x*(1+0x1p-20) + 0x1p-800 }

// ratio returns a·b/c·2^shift, with no overflow or underflow on the way.
func ratio(a, b, c float64, shift int) float64 {
	a, ea := math.Frexp(a)
	b, eb := math.Frexp(b)
	c, ec := math.Frexp(c)
	return math.Ldexp(a*b/c, ea+eb-ec+shift)
}

func newSystem(meter *work.Meter, p *reference.Problem, q *reference.Matrix, stepsizes, u, v []float64) (*system, error) {
	if err := meter.Spend(300 * float64(q.Nonzeros()+p.Lipschitz().Nonzeros()+p.Dim())); err != nil {
		return nil, err
	}
	s := &system{meter: meter, delays: []int{0}}
	places := map[int]int{0: 0}
	place := func(reader, source int) int {
		delay := p.Delay(reader, source)
		if _, known := places[delay]; !known {
			places[delay], s.delays = len(s.delays), append(s.delays, delay)
		}
		return places[delay]
	}
	byAgent, shifts := len(v) == p.Agents(), make([]int, p.Agents())
	for i, stepsize := range stepsizes {
		_, exponent := math.Frexp(stepsize)
		shifts[i] = exponent >> 1
		from, to := p.Block(i)
		for k := from; k < to; k++ {
			if k == from || !byAgent {
				s.groups = append(s.groups, group{agent: i})
			}
			s.variables = append(s.variables, variable{agent: i, group: len(s.groups) - 1, inverse: ratio(1, 1, stepsize, 2*shifts[i])})
		}
	}
	for e := range q.Entries() {
		i, j := s.variables[e.Row].agent, s.variables[e.Column].agent
		e.Value = math.Ldexp(e.Value, shifts[i]+shifts[j])
		s.entries = append(s.entries, entry{e, place(i, j), place(j, i)})
		s.variables[e.Row].rowSum += math.Abs(e.Value) * float64(1+p.Delay(i, j)+p.Delay(j, i))
	}
	norms := q
	if byAgent {
		norms = p.Lipschitz()
	}
	for e := range norms.Entries() {
		g, norm := &s.groups[e.Row], math.Abs(e.Value)
		i, j := g.agent, s.groups[e.Column].agent
		s.couplings = append(s.couplings, coupling{e.Row, ratio(norm, v[e.Column], v[e.Row], 2*shifts[i]), place(i, j), place(j, i)})
		if delay := p.Delay(i, j); delay > 0 {
			g.p += ratio(norm, v[e.Column], u[e.Row], 2*shifts[i]) * float64(delay) / 2
		}
		if delay := p.Delay(j, i); delay > 0 {
			g.b += ratio(norm, u[e.Column], v[e.Row], 2*shifts[i]) * float64(delay) / 2
		}
	}
	for i, g := range s.groups {
		s.groups[i].p, s.groups[i].b = above(g.p), above(g.b)
	}
	return s, nil
}

// entryError bounds the error in an entry of Q∘ψ, as a multiple of
// |Q_kl|(1 + |τ|)(1 + D_kl + D_lk). It is 256 units of roundoff. An entry
// suffers under 64 from its power sums, and under 20 from Q and all later steps.
const entryError = 0x1p-45

// matrix returns a real symmetric matrix that is no greater than M at t. If M is
// not real, it stands for [Re M, −Im M; Im M, Re M].
func (s *system) matrix(band Band, t float64) (*reference.Matrix, error) {
	z := onCircle(t)
	cos, sin := z.re.Float(), -z.im.Float()
	theta, sums := band.Turn*sin, z.doublings(slices.Max(s.delays))
	psi := make([]complex128, len(s.delays))
	for k, delay := range s.delays {
		psi[k] = complex(band.Turn*(1+cos)/2-0.5, 0) - complex(0.5, theta/2)*sums.powerSum(delay)
	}
	n := len(s.variables)
	diagonal := make([]float64, n)
	for k, v := range s.variables {
		g := s.groups[v.group]
		remainder := (band.Size*(1+theta*theta)*g.p + g.b/band.Size) / 2
		diagonal[k] = v.inverse*(1-entryError) - above(remainder+entryError*(1+math.Abs(band.Turn))*v.rowSum)
	}
	var re, im []reference.Entry
	for _, e := range s.entries {
		if e.Row == e.Column {
			diagonal[e.Row] += e.Value * real(psi[0])
			continue
		}
		// Swapping out and back keeps the sum and negates the difference, exactly.
		out, back := psi[e.out], psi[e.back]
		re = append(re, reference.Entry{Row: e.Row, Column: e.Column, Value: e.Value * (real(out) + real(back)) / 2})
		if part := e.Value * (imag(out) - imag(back)) / 2; part != 0 {
			im = append(im, reference.Entry{Row: n + e.Row, Column: e.Column, Value: part},
				reference.Entry{Row: e.Column, Column: n + e.Row, Value: part})
		}
	}
	for k, value := range diagonal {
		re = append(re, reference.Entry{Row: k, Column: k, Value: value})
	}
	if len(im) == 0 {
		return reference.NewMatrix(n, n, re)
	}
	all := slices.Concat(re, im)
	for _, e := range re {
		all = append(all, reference.Entry{Row: n + e.Row, Column: n + e.Column, Value: e.Value})
	}
	return reference.NewMatrix(2*n, 2*n, all)
}
