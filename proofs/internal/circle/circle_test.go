package circle

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A trial is a random problem with blocks, and random multipliers.
type trial struct {
	*system
	p               *reference.Problem
	q               *reference.Matrix
	stepsizes, u, v []float64
	band            Band
}

func newTrial(t *testing.T, random *rand.Rand, longest int) trial {
	blocks := []int{2, 1, 1}
	delays := prooftest.Table(3, func(i, j int) float64 {
		if i == j {
			return 0
		}
		return float64(random.IntN(longest + 1))
	})
	data := prooftest.Data(random, 4, 4)
	f := prooftest.Quadratic(t, prooftest.Table(4, func(i, j int) float64 { return data[i][j] + data[j][i] }), nil)
	c := trial{q: f.Q(), band: Band{End: 1, Size: math.Exp(random.NormFloat64()), Turn: 3 * random.NormFloat64()}}
	c.p = prooftest.Must(reference.NewProblem(reference.Spec{
		Objective: f, Blocks: blocks, Delays: prooftest.Must(reference.DenseMatrix(delays))(t),
	}))(t)
	for range 3 + random.IntN(2) {
		c.u, c.v = append(c.u, math.Exp(random.NormFloat64())), append(c.v, math.Exp(random.NormFloat64()))
	}
	c.stepsizes = c.p.LocalRule(math.Exp(random.NormFloat64()))
	c.system = prooftest.Must(newSystem(work.NewMeter(t.Context(), 1e12), c.p, c.q, c.stepsizes, c.u, c.v))(t)
	return c
}

// definition returns M from H(z) = Γ⁻¹ + Q̄(z)/(z − 1), scaled and made real as the system's is.
func (c trial) definition(t float64) *mat.SymDense {
	omega, agent := 4*math.Atan(t), []int{0, 0, 1, 2}
	z, theta := cmplx.Rect(1, omega), c.band.Turn*math.Sin(omega)
	group, members, norms := []int{0, 1, 2, 3}, agent, c.q
	if len(c.v) == 3 {
		group, members, norms = agent, []int{0, 1, 2}, c.p.Lipschitz()
	}
	p, b := make([]float64, 4), make([]float64, 4)
	for e := range norms.Entries() {
		r := math.Abs(e.Value) * float64(c.p.Delay(members[e.Row], members[e.Column])) / 2
		p[e.Row] += r * c.v[e.Column] / c.u[e.Row]
		b[e.Column] += r * c.u[e.Row] / c.v[e.Column]
	}
	turned := func(k, l int) complex128 {
		h := complex(c.q.At(k, l), 0) * (1 + cmplx.Rect(1, -omega*float64(c.p.Delay(agent[k], agent[l])))) / 2 / (z - 1)
		if k == l {
			h += complex(1/c.stepsizes[agent[k]], 0)
		}
		return complex(1, theta) * h
	}
	unit := func(k int) float64 { return math.Sqrt(c.variables[k].inverse * c.stepsizes[agent[k]]) }
	m := mat.NewSymDense(8, nil)
	for k := range 4 {
		for l := range 4 {
			entry := (turned(k, l) + cmplx.Conj(turned(l, k))) / 2
			if k == l {
				entry -= complex(c.band.Size*(1+theta*theta)*p[group[k]]+b[group[k]]/c.band.Size, 0) / 2
			}
			entry *= complex(unit(k)*unit(l), 0)
			m.SetSym(k, l, real(entry))
			m.SetSym(4+k, 4+l, real(entry))
			m.SetSym(4+k, l, imag(entry))
		}
	}
	return m
}

func TestMatrixIsJustBelowTheDefinition(t *testing.T) {
	for seed := range 200 {
		random := prooftest.Rand(seed)
		c, at := newTrial(t, random, 6), 0.01+0.99*random.Float64()
		got, want := prooftest.Must(c.matrix(c.band, at))(t), c.definition(at)
		n, _ := got.Dims()
		size := mat.Norm(want, 1) + 1
		for k := range n {
			for l := range n {
				below, least, most := want.At(k, l)-got.At(k, l), -1e-12*size, 1e-12*size
				if k == l {
					least, most = 0, 1e-5*size
				}
				if below < least || below > most {
					t.Fatalf("seed %d: entry [%d][%d] is %v, want %v", seed, k, l, got.At(k, l), want.At(k, l))
				}
			}
		}
	}
}

// With no delays M = Γ⁻¹ − Q/2, and only the entry error lowers the diagonal.
func TestEntryErrorIsTakenFromTheDiagonal(t *testing.T) {
	f := prooftest.Quadratic(t, [][]float64{{1, 0.5}, {0.5, 1}}, nil)
	p, ones := prooftest.Must(reference.NewProblem(reference.Spec{Objective: f}))(t), []float64{1, 1}
	s := prooftest.Must(newSystem(work.NewMeter(t.Context(), 1e9), p, f.Q(), []float64{0.5, 0.5}, ones, ones))(t)
	lowered := 1.5 - prooftest.Must(s.matrix(Band{End: 1, Size: 1}, 0.3))(t).At(0, 0)
	if units := lowered / (2 + 1.5) * 0x1p53; units < 250 || units > 260 {
		t.Errorf("the diagonal is lowered by %v units of roundoff, want 256", units)
	}
}

func TestSagBoundsTheDropBelowTheChord(t *testing.T) {
	closest := 0.0
	for seed := range 3000 {
		random := prooftest.Rand(seed)
		c := newTrial(t, random, []int{0, 1, 4, 300}[seed%4])
		if seed%3 == 0 {
			c.band.Turn = 0
		}
		to := math.Exp(-5 * random.Float64())
		from := to * (1 - 0.99*math.Exp(-4*random.Float64()))
		part := random.Float64()
		left, right := c.definition(from), c.definition(to)
		inside, sag := c.definition(math.Tan((1-part)*math.Atan(from)+part*math.Atan(to))), c.sag(c.band, from, to)
		allowed := func(k int) float64 { return sag[c.variables[k%4].group] + 1e-9 } // and the definition's own rounding
		drop := mat.NewSymDense(8, nil)
		for k := range 8 {
			for l := range 8 {
				drop.SetSym(k, l, ((1-part)*left.At(k, l)+part*right.At(k, l)-inside.At(k, l))/math.Sqrt(allowed(k)*allowed(l)))
			}
		}
		var eigen mat.EigenSym
		eigen.Factorize(drop, false)
		used := eigen.Values(nil)[7]
		if used > 1 {
			t.Fatalf("seed %d: M drops %v times the bound", seed, used)
		}
		closest = max(closest, used)
	}
	if closest < 0.8 {
		t.Errorf("M never dropped more than %v times the bound, so a wrong one could pass", closest)
	}
}

func TestPowerSumMatchesTheClosedForm(t *testing.T) {
	for _, d := range []int{0, 1, 2, 3, 20, 1000, reference.MaxDelay} {
		for _, at := range []float64{1e-9, 0.001, 0.3, 1} {
			omega := 4 * math.Atan(at)
			want := cmplx.Rect(math.Sin(float64(d)*omega/2)/math.Sin(omega/2), -float64(d+1)*omega/2)
			if got := onCircle(at).doublings(d).powerSum(d); cmplx.Abs(got-want) > 1e-14*float64(d) {
				t.Errorf("d = %d, t = %v: got %v, want %v", d, at, got, want)
			}
		}
	}
}

// Both ends of the band pass here, which is all that a grid of two points would see.
func TestFailureBetweenTheEndsIsFound(t *testing.T) {
	f := prooftest.Quadratic(t, prooftest.Clique(6, 0.9), nil)
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: f, Delay: 2}))(t)
	ones, band := []float64{1, 1, 1, 1, 1, 1}, Band{End: 1, Size: 1, Turn: 5}
	s := prooftest.Must(newSystem(work.NewMeter(t.Context(), 1e9), p, f.Q(), p.LocalRule(1.1), ones, ones))(t)
	left, right := prooftest.Must(s.check(band, 0))(t), prooftest.Must(s.check(band, 1))(t)
	if err := s.cover(band, left, right); err == nil || !strings.Contains(err.Error(), "frequency") {
		t.Fatalf("got %v, want a failure between the ends", err)
	}
}
