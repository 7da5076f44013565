package circle

import (
	"errors"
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

// A trial is a random problem with blocks, and random multipliers. Half have jitter, and half momentum.
type trial struct {
	*system
	band Band
}

var agentOf = []int{0, 0, 1, 2}

func build(t *testing.T, in *Inequality) *system {
	return prooftest.Must(newSystem(work.NewMeter(t.Context(), 1e12), in))(t)
}

func newTrial(t *testing.T, random *rand.Rand, longest int) trial {
	delays := prooftest.Table(3, func(_, _ int) float64 { return float64(random.IntN(longest + 1)) })
	data := prooftest.Data(random, 4, 4)
	f := prooftest.Quadratic(t, prooftest.Table(4, func(i, j int) float64 { return data[i][j] + data[j][i] }), nil)
	spec := reference.Spec{Objective: f, Blocks: []int{2, 1, 1}, Delays: prooftest.Must(reference.DenseMatrix(delays))(t)}
	if random.IntN(2) == 0 {
		jitters := prooftest.Table(3, func(_, _ int) float64 { return float64(random.IntN(longest + 1)) })
		spec.Jitters = prooftest.Must(reference.DenseMatrix(jitters))(t)
	}
	if random.IntN(2) == 0 {
		spec.Momentum = []float64{random.Float64(), random.Float64(), random.Float64()}
	}
	p := prooftest.Must(reference.NewProblem(spec))(t)
	positives := func(n int) (values []float64) {
		for range n {
			values = append(values, math.Exp(random.NormFloat64()))
		}
		return values
	}
	in, groups := &Inequality{Problem: p, Q: f.Q(), Stepsizes: positives(3 + random.IntN(2))}, 3+random.IntN(2)
	if in.Varying = random.IntN(3) == 0; in.Varying {
		in.CommonDelay, groups = random.IntN(longest+1), 3
		in.CommonLeastAge = random.IntN(in.CommonDelay + 1)
	}
	in.Widening = random.IntN(2)
	in.U, in.V, in.Shapes = positives(groups), positives(groups), []Shape{*triangle(1), *triangle(2)}
	in.Shapes[0].Delay, in.Shapes[1].Delay, in.Shapes[1].Radius = 2, 5, 1.5
	band := Band{End: 1, Terms: []Term{{1, 1 + random.Float64(), 1}}}
	for _, lag := range []int{3, -2}[:random.IntN(3)] {
		band.Terms = append(band.Terms, Term{lag, random.Float64() / 3, random.Float64() / 3})
	}
	return trial{build(t, in), band}
}

// An ages is the least age of a read and the greatest.
type ages struct{ least, greatest int }

// widened returns the ages for which a trial's shape, if one serves, takes the given ones.
func widened(least, greatest int) ages {
	width := greatest - least
	width = max(width, []int{0, 2, 2, 5, 5, 5}[min(width, 5)])
	least = max(0, greatest-width)
	return ages{least: least, greatest: least + width}
}

func (c trial) link(reader, source int) ages {
	return widened(max(0, c.Problem.LeastAge(reader, source)-c.Widening), c.Problem.Delay(reader, source))
}

// read returns C, φ and the radius for a read, term by term.
func (c trial) read(window ages, omega float64) (centre complex128, energy, radius float64) {
	for age := 1; age <= window.least; age++ {
		centre += cmplx.Rect(1, -omega*float64(age))
	}
	delay := window.greatest - window.least
	shape := Shape{Radius: 1, Centre: []float64{0.5}, Matrix: [][]float64{{0.25}}, Splits: []float64{1}}
	if delay > 0 && delay <= 5 {
		shape = c.Shapes[delay/3]
	}
	q := len(shape.Centre)
	sums, widths := make([]complex128, q), make([]float64, q)
	for k := range q {
		for age := k*delay/q + 1; age <= (k+1)*delay/q; age++ {
			sums[k], widths[k] = sums[k]+cmplx.Rect(1, -omega*float64(window.least+age)), widths[k]+1
		}
	}
	for k, v := range sums {
		centre += complex(shape.Centre[k], 0) * v
		energy += (widths[k]*widths[k] - real(v*cmplx.Conj(v))) / (4 * shape.Splits[k])
		for l, w := range sums {
			energy += shape.Matrix[k][l] * real(v*cmplx.Conj(w))
		}
	}
	return centre, energy, shape.Radius * float64(delay) / 2
}

// definition returns M from the formulas with a pole at z = 1, scaled and made real as the system's is.
func (c trial) definition(t float64) *mat.SymDense {
	omega, p := 4*math.Atan(t), c.Problem
	z := cmplx.Rect(1, omega)
	var k, smooth complex128
	total, smoothTotal := 0.0, 0.0
	for _, term := range c.band.Terms {
		difference := 1 - cmplx.Rect(1, -omega*float64(term.Lag))
		k, smooth = k+complex(term.Mass, 0)*difference/(1-1/z), smooth+complex(term.Smooth, 0)*difference
		total, smoothTotal = total+term.Mass*float64(term.Lag), smoothTotal+term.Smooth*float64(term.Lag)
	}
	smooth *= complex(total/smoothTotal, 0)
	shared := widened(c.CommonLeastAge, c.CommonDelay)
	common, _, _ := c.read(shared, omega)
	square := func(w complex128) float64 { return real(w * cmplx.Conj(w)) }

	group, members, norms := []int{0, 1, 2, 3}, agentOf, c.Q
	if len(c.V) == 3 {
		group, members, norms = agentOf, []int{0, 1, 2}, p.Lipschitz()
	}
	added := make([]float64, 4)
	for e := range norms.Entries() {
		window, norm, lean := c.link(members[e.Row], members[e.Column]), math.Abs(e.Value), c.V[e.Column]/c.U[e.Row]
		remainder := func(norm, radius, energy float64) {
			if radius > 0 {
				added[e.Row] -= square(k) * norm * radius * lean / 2
				added[e.Column] -= norm * energy / radius / lean / 2
			}
		}
		centre, energy, radius := c.read(window, omega)
		if remainder(norm, radius, energy); c.Varying {
			if e.Row == e.Column {
				norm /= 2
				added[e.Row] += norm * real(cmplx.Conj(k)*(common-centre))
			}
			distance := math.Abs(float64(window.least-shared.least)) + math.Abs(float64(window.greatest-shared.greatest))
			remainder(norm, distance/2, square(common-centre))
		}
	}
	turned := func(row, column int) complex128 {
		centre, _, _ := c.read(c.link(agentOf[row], agentOf[column]), omega)
		h := cmplx.Conj(k) * (1/(z-1) - centre)
		if c.Varying {
			h = complex(-square(k-smooth*(1/(z-1)-common))/(4*real(smooth)), 0)
		}
		if h *= complex(c.Q.At(row, column), 0); row == column {
			step := cmplx.Conj(k) * (1 - complex(p.Momentum(agentOf[row]), 0)/z)
			h += complex(real(step)/p.VariableStepsizes(c.Stepsizes)[row]+added[group[row]], 0)
		}
		return h
	}
	unit := func(k int) float64 {
		return math.Exp2(math.Floor((math.Floor(math.Log2(p.AgentStepsizes(c.Stepsizes)[agentOf[k]])) + 1) / 2))
	}
	m := mat.NewSymDense(8, nil)
	for k := range 4 {
		for l := range 4 {
			entry := (turned(k, l) + cmplx.Conj(turned(l, k))) * complex(unit(k)*unit(l)/2, 0)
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
		c, at := newTrial(t, random, 7), 0.02+0.98*random.Float64()
		got, want := prooftest.Must(c.matrix(c.coefficients(newArc(at, at), c.band.Terms)))(t), c.definition(at)
		n, _ := got.Dims()
		size := mat.Norm(want, 1) + 1
		for k := range 8 {
			for l := range 8 {
				entry := 0.0
				if n == 8 || k/4 == l/4 {
					entry = got.At(k%n, l%n)
				}
				below, least, most := want.At(k, l)-entry, -1e-12*size, 1e-12*size
				if k == l {
					most = 1e-5 * size
				}
				if below < least || below > most {
					t.Fatalf("seed %d: entry [%d][%d] is %v, want %v", seed, k, l, entry, want.At(k, l))
				}
			}
		}
	}
}

func plain(t *testing.T, q [][]float64, delay int, stepsize float64) *Inequality {
	f, in := prooftest.Quadratic(t, q, nil), &Inequality{Bands: []Band{{End: 1, Terms: []Term{{Lag: 1, Mass: 1}}}}}
	in.Problem, in.Q = prooftest.Must(reference.NewProblem(reference.Spec{Objective: f, Delay: delay}))(t), f.Q()
	for range q {
		in.Stepsizes, in.U, in.V = append(in.Stepsizes, stepsize), append(in.U, 1), append(in.V, 1)
	}
	return in
}

// With every function known to be 1 ± radius, row 0 has the parts 2, 1 and ½.
func TestEveryErrorIsTakenFromTheDiagonal(t *testing.T) {
	s := build(t, plain(t, [][]float64{{1, -0.5}, {-0.5, 1}}, 0, 0.5))
	for _, radius := range []float64{0, 0x1p-40} {
		c := make([]jet, classPlaces+placesPerClass)
		for k := range c {
			c[k].value = disc{1, radius}
		}
		lowered := 3 - prooftest.Must(s.matrix(c))(t).At(0, 0)
		if units := (lowered/3.5 - radius) * 0x1p53; units < 35 || units > 37 {
			t.Errorf("the diagonal is lowered by %v units of roundoff, want 32, and 4 for its two parts", units)
		}
	}
}

func TestAboveAllowsForRoundingAndUnderflow(t *testing.T) {
	if got := above(1); got < 1+0x1p30*0x1p-53 || got > 1+1e-6 {
		t.Errorf("above(1) is %v", got)
	}
	if got := above(0); got < 0x1p30*largest*math.SmallestNonzeroFloat64 || got > 0x1p-700 {
		t.Errorf("above(0) is %v", got)
	}
}

func TestFunctionsMustStayInRange(t *testing.T) {
	s := build(t, plain(t, [][]float64{{1}}, 0, 1))
	for mass, want := range map[float64]bool{0x1p99: true, 0x1p100: false, math.NaN(): false} {
		c := prooftest.Must(s.enclose(Band{Terms: []Term{{Lag: 1, Mass: mass}}}, newArc(0, 1)))(t)
		if got := c[readerPlace]; math.IsInf(got.value.radius, 1) == want || math.IsInf(got.stray(1), 1) == want {
			t.Errorf("a mass of %v gives %v", mass, got)
		}
	}
}

func TestSagBoundsTheDropBelowTheChord(t *testing.T) {
	closest := 0.0
	for seed := range 800 {
		random := prooftest.Rand(seed)
		c := newTrial(t, random, []int{0, 1, 7, 60}[seed%4])
		to := math.Exp(-3 * random.Float64())
		from, part := to*(1-0.9*math.Exp(-5*random.Float64())), random.Float64()
		left, right := c.definition(from), c.definition(to)
		inside := c.definition(math.Tan((1-part)*math.Atan(from) + part*math.Atan(to)))
		sag := c.bound(prooftest.Must(c.strays(c.band, from, to))(t), true)
		allowed := func(k int) float64 { return sag[k%4] + 1e-9 } // and the definition's own rounding
		drop := mat.NewSymDense(8, nil)
		for k := range 8 {
			for l := range 8 {
				drop.SetSym(k, l, ((1-part)*left.At(k, l)+part*right.At(k, l)-inside.At(k, l))/math.Sqrt(allowed(k)*allowed(l)))
			}
		}
		var eigen mat.EigenSym
		if !math.IsNaN(mat.Sum(drop)) && eigen.Factorize(drop, false) {
			closest = max(closest, eigen.Values(nil)[7])
		}
	}
	if closest > 1 || closest < 0.8 {
		t.Errorf("M dropped by %v times the bound: past 1 is wrong, and far short of it tests nothing", closest)
	}
}

// Both ends pass in each of these, which is all that a grid of two points would see.
func TestFailureBetweenTheEndsIsFound(t *testing.T) {
	turned := plain(t, prooftest.Clique(6, 0.9), 2, 1.1*2/23.5)
	turned.Bands[0].Terms = []Term{{Lag: 1, Mass: -1.5}, {Lag: 2, Mass: 2.5}, {Lag: -1, Mass: 2.5}}
	// Re K is 1 + 1.01·cos 2ω.
	negative := plain(t, [][]float64{{-1}}, 0, 1000)
	negative.Bands[0].Terms = []Term{{Lag: 1, Mass: 1}, {Lag: 2, Mass: -1.01}, {Lag: 3, Mass: 1.01}}
	for want, in := range map[string]*Inequality{"definite at the frequency": turned, "real part": negative} {
		s, band := build(t, in), in.Bands[0]
		if want == "real part" {
			s.parts = []part{{reference.Entry{Value: 1}, readerPlace, readerPlace, 0}} // definite wherever K is not 0, with no sag
		}
		left, right := prooftest.Must(s.check(band, 0))(t), prooftest.Must(s.check(band, 1))(t)
		if err := s.cover(band, left, right); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a failure of %q between the ends", err, want)
		}
	}
}

func TestHalvingEnds(t *testing.T) {
	in := plain(t, [][]float64{{1}}, 0, 1)
	s := prooftest.Must(newSystem(work.NewMeter(t.Context(), 1e7), in))(t)
	s.parts[0].weighted = math.Inf(1) // no interval can be covered
	left, right := prooftest.Must(s.check(in.Bands[0], 0))(t), prooftest.Must(s.check(in.Bands[0], 1))(t)
	if err := s.cover(in.Bands[0], left, right); err == nil || errors.Is(err, work.ErrTooCostly) {
		t.Errorf("got %v", err)
	}
}

// With no delays M is m(1/γ − Q/2), so a negative mass would turn a failure into a pass.
func TestEveryBandAndShapeIsChecked(t *testing.T) {
	good, bad := []Term{{Lag: 1, Mass: 1}}, []Term{{Lag: 1, Mass: -1}}
	for name, c := range map[string]struct {
		stepsize float64
		bands    []Band
		shapes   []Shape
		holds    bool
	}{
		"good":          {1, []Band{{0.5, good}, {1, good}}, []Shape{*triangle(2)}, true},
		"negative mass": {3, []Band{{1, bad}}, nil, false},
		"first band":    {1, []Band{{0.5, bad}, {1, good}}, nil, false},
		"last band":     {1, []Band{{0.5, good}, {1, bad}}, nil, false},
		"second shape":  {1, []Band{{1, good}}, []Shape{*triangle(2), *triangle(0.9)}, false},
	} {
		in := plain(t, [][]float64{{1}}, 0, c.stepsize)
		in.Bands, in.Shapes = c.bands, c.shapes
		if err := in.Prove(work.NewMeter(t.Context(), 1e9)); (err == nil) != c.holds {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestTheSmoothMassesMustBalanceWithAPositiveFactor(t *testing.T) {
	for ahead, want := range map[float64]bool{0.99: true, 1: false, 1.01: false} {
		got := smoothCoupling(newArc(0.3, 0.3), []Term{{1, 1, 1}, {-1, 0, ahead}}, constant(1), jet{})
		if math.IsInf(got.value.radius, 1) == want {
			t.Errorf("a mass of %v at lag −1 gives %v", ahead, got)
		}
	}
}

// Wherever the work runs out, that is the answer, and never a proof.
func TestRunningOutOfWorkProvesNothing(t *testing.T) {
	in := plain(t, prooftest.Clique(2, 0.5), 3, 0.4)
	in.Shapes = []Shape{*triangle(1.1)}
	in.Shapes[0].Delay = 3
	limit, err := 10.0, work.ErrTooCostly
	for ; errors.Is(err, work.ErrTooCostly); limit *= 1.1 {
		err = in.Prove(work.NewMeter(t.Context(), limit))
	}
	if err != nil || limit < 1e5 {
		t.Errorf("with %v units: got %v", limit, err)
	}
}
