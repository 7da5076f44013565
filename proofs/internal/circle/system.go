package circle

import (
	"maps"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A system is a matrix no greater than M, as a sum of parts. Rows and columns are
// scaled by powers of two that bring each agent's least 1/γ near 1, so that
// whatever underflows is negligible. Whatever overflows makes a matrix or a sag
// infinite or NaN, and fails.
type system struct {
	*Inequality
	meter   *work.Meter
	classes []class
	places  map[class]int
	parts   []part
	longest int // the most parts that are added into one entry

	lightest, heaviest float64 // the least momentum and the greatest
}

// A part adds Value·(c_out + c̄_back)/2 to one entry, where c lists the functions of ω.
type part struct {
	reference.Entry
	out, back int
	weighted  float64 // |Value| under the similarity that the weights v give
}

// above bounds the true value of sums, products and quotients of nonnegative
// numbers that came to x. It allows for 2³⁰ roundings in a row, fused or not, and
// for underflows that were then multiplied by up to 2²⁴⁰.
func above(x float64) float64 { return x*(1+0x1p-20) + 0x1p-800 }

// ratio returns a·b/c·2^shift, with no overflow or underflow on the way.
func ratio(a, b, c float64, shift int) float64 {
	a, ea := math.Frexp(a)
	b, eb := math.Frexp(b)
	c, ec := math.Frexp(c)
	return math.Ldexp(a*b/c, ea+eb-ec+shift)
}

// readOf returns how reads with ages from least to greatest are split. A shape covers every
// narrower window, which it widens towards the fresh end as far as that goes.
func (s *system) readOf(least, greatest int) class {
	width := greatest - least
	k, _ := slices.BinarySearchFunc(s.Shapes, width, func(shape Shape, width int) int { return shape.Delay - width })
	if width == 0 || k == len(s.Shapes) {
		return class{least: least, delay: width, share: 1}
	}
	shape := &s.Shapes[k]
	return class{least: max(0, greatest-shape.Delay), delay: shape.Delay, shape: shape, share: 1}
}

// common returns the class whose filter all agents share, where the Hessian varies.
func (s *system) common() class { return s.readOf(s.CommonLeastAge, s.CommonDelay) }

func (s *system) classOf(reader, source int) class {
	least := max(0, s.Problem.LeastAge(reader, source)-s.Widening)
	c := s.readOf(least, s.Problem.Delay(reader, source))
	if s.Varying {
		common := s.common()
		newest, oldest := c.least-common.least, c.least+c.delay-common.least-common.delay
		c.drift = (math.Abs(float64(newest)) + math.Abs(float64(oldest))) / 2
		if reader == source {
			c.share = 0.5
		}
	}
	first, known := s.places[c]
	if !known {
		first = classPlaces + placesPerClass*len(s.classes)
		s.places[c] = first
	}
	if c.first = first; !known {
		s.classes = append(s.classes, c)
	}
	return c
}

func newSystem(meter *work.Meter, in *Inequality) (*system, error) {
	p, s := in.Problem, &system{Inequality: in, meter: meter, places: map[class]int{}}
	if err := meter.Spend(300 * float64(in.Q.Nonzeros()+p.Lipschitz().Nonzeros()+p.Dim())); err != nil {
		return nil, err
	}
	if momentum := p.Spec().Momentum; momentum != nil {
		s.lightest, s.heaviest = slices.Min(momentum), slices.Max(momentum)
	}
	agents, shifts := p.Owners(p.Dim()), make([]int, p.Agents())
	for i, stepsize := range p.AgentStepsizes(in.Stepsizes) {
		_, exponent := math.Frexp(stepsize)
		shifts[i] = exponent >> 1
	}
	group := func(k int) int {
		if len(in.V) == p.Agents() {
			return agents[k]
		}
		return k
	}
	for e := range in.Q.Entries() {
		i, j := agents[e.Row], agents[e.Column]
		weighted := ratio(math.Abs(e.Value), in.V[group(e.Column)], in.V[group(e.Row)], 2*shifts[i])
		e.Value = math.Ldexp(e.Value, shifts[i]+shifts[j])
		s.parts = append(s.parts, part{e, s.classOf(i, j).first + couplingPlace, s.classOf(j, i).first + couplingPlace, weighted})
	}
	remainders := s.remainders(shifts)
	for k, stepsize := range p.VariableStepsizes(in.Stepsizes) {
		i, before := agents[k], len(s.parts)
		add := func(place int, value float64) {
			s.parts = append(s.parts, part{reference.Entry{Row: k, Column: k, Value: value}, place, place, math.Abs(value)})
		}
		if spread := s.heaviest - s.lightest; spread > 0 {
			add(stepPlace, ratio((s.heaviest-p.Momentum(i))/spread, 1, stepsize, 2*shifts[i]))
			add(heavyStepPlace, ratio((p.Momentum(i)-s.lightest)/spread, 1, stepsize, 2*shifts[i]))
		} else {
			add(stepPlace, ratio(1, 1, stepsize, 2*shifts[i]))
		}
		if in.Varying {
			add(s.classOf(i, i).first+ownPlace, math.Ldexp(p.Lipschitz().At(i, i), 2*shifts[i]-1))
		}
		for _, place := range slices.Sorted(maps.Keys(remainders[group(k)])) {
			add(place, -above(remainders[group(k)][place]/2))
		}
		s.longest = max(s.longest, len(s.parts)-before+1)
		if err := meter.Spend(300 * float64(len(s.parts)-before)); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// remainders returns P and B for each agent, or each variable, by the place of their functions.
func (s *system) remainders(shifts []int) []map[int]float64 {
	norms, agents, sums := s.Q, s.Problem.Owners(len(s.V)), make([]map[int]float64, len(s.V))
	if len(s.V) == s.Problem.Agents() {
		norms = s.Problem.Lipschitz()
	}
	for g := range sums {
		sums[g] = map[int]float64{}
	}
	for e := range norms.Entries() {
		i, j, norm := agents[e.Row], agents[e.Column], math.Abs(e.Value)
		if c := s.classOf(i, j); c.radius() > 0 {
			sums[e.Row][readerPlace] += ratio(norm, s.V[e.Column], s.U[e.Row], 2*shifts[i]) * c.radius()
			sums[e.Column][c.first+sourcePlace] += ratio(norm, s.U[e.Row], s.V[e.Column], 2*shifts[j])
		}
	}
	return sums
}

// entryError bounds the relative error in a part, and is 32 units of roundoff. Q
// brings under 10 of them, and a part's own arithmetic 2. Each part of a sum adds 2 more.
const entryError = 0x1p-48

// largest bounds every function of ω, so that [above] covers what underflowed in the parts.
const largest = 0x1p200

// bound returns a diagonal matrix that exceeds the sum of the parts, for any
// functions within the given sizes. It is the row sums under a diagonal similarity.
func (s *system) bound(sizes []float64, weighted bool) []float64 {
	sums := make([]float64, s.Problem.Dim())
	for _, p := range s.parts {
		size := math.Abs(p.Value)
		if weighted {
			size = p.weighted
		}
		sums[p.Row] += size * (sizes[p.out] + sizes[p.back]) / 2
	}
	for k, sum := range sums {
		sums[k] = above(sum)
	}
	return sums
}

// matrix returns a real symmetric matrix that is no greater than M, for any values
// of the functions in c. If M is not real, it stands for [Re M, −Im M; Im M, Re M].
func (s *system) matrix(c []jet) (*reference.Matrix, error) {
	errs := make([]float64, len(c))
	for k, f := range c {
		errs[k] = f.value.radius + (entryError+float64(s.longest)*0x1p-52)*f.value.size()
	}
	lowering := s.bound(errs, false)
	n := len(lowering)
	diagonal := make([]float64, n)
	var re, im []reference.Entry
	for _, p := range s.parts {
		// Swapping out and back keeps the sum and negates the difference, exactly.
		out, back := c[p.out].value.centre, c[p.back].value.centre
		if p.Row == p.Column {
			diagonal[p.Row] += p.Value * real(out)
			continue
		}
		re = append(re, reference.Entry{Row: p.Row, Column: p.Column, Value: p.Value * (real(out) + real(back)) / 2})
		if part := p.Value * (imag(out) - imag(back)) / 2; part != 0 {
			im = append(im, reference.Entry{Row: n + p.Row, Column: p.Column, Value: part},
				reference.Entry{Row: p.Column, Column: n + p.Row, Value: part})
		}
	}
	for k, value := range diagonal {
		re = append(re, reference.Entry{Row: k, Column: k, Value: value - lowering[k]})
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
