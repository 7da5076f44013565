package lanes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// local returns a problem's recurrence at the paper's bound.
func local(p *reference.Problem) *recurrence.Recurrence { return fixture.Rule(p, p.LocalRule(1)) }

func newNetwork(rule *recurrence.Recurrence, order reference.Order, k *kernels) *Network {
	w := NewNetwork(fixture.Must(linear.New(rule, rule.Problem.Describe().Quadratic.Q())), order)
	w.kernels = k
	return w
}

func newSweeper(w *Network, period int) *Sweeper {
	random := rand.New(rand.NewPCG(1, 1))
	return w.NewSweeper(period, w.system.NewShapes(random, 4), random)
}

// problems has each feature alone and with others.
func problems() []*reference.Problem {
	random := rand.New(rand.NewPCG(2, 2))
	all := []*reference.Problem{
		fixture.Banded(600),
		fixture.Quadratic([][]float64{{1}}, nil, reference.Spec{OwnDelays: []int{3}}),
		fixture.Quadratic([][]float64{{1, 0, 0.5}, {0, 0, 0}, {0.5, 0, 1}}, nil, reference.Spec{Delay: 2}),
		fixture.Quadratic([][]float64{{0, 0}, {0, 0}}, []float64{1, 1}, reference.Spec{Blocks: []int{2}}),
	}
	for features := range 32 {
		has := func(feature int) bool { return features>>feature&1 == 1 }
		agents, size := 2+random.IntN(4), 1
		spec := reference.Spec{Delays: fixture.Delays(agents, random.IntN(6), random)}
		if has(0) {
			size = 2 + random.IntN(2)
			spec.Blocks = slices.Repeat([]int{size}, agents)
		}
		if has(1) {
			spec.Gaps = slices.Repeat([]int{agents}, agents)
			spec.Gaps[0] = 3
		}
		if has(2) {
			spec.Threads = (agents + 1) / 2
		}
		if has(3) {
			spec.OwnDelays = []int{2}
		}
		if has(4) {
			spec.L1 = []float64{2}
			box := reference.Box{Lower: slices.Repeat([]float64{-0.5}, size), Upper: slices.Repeat([]float64{1}, size)}
			spec.Sets = slices.Repeat([]reference.Set{box}, agents)
		}
		all = append(all, fixture.Quadratic(fixture.Gram(agents*size, 2, random), slices.Repeat([]float64{3}, agents*size), spec))
	}
	return all
}

// eachCase visits each problem in each order, with the paper's update and with a varied one.
func eachCase(visit func(name string, rule *recurrence.Recurrence, order reference.Order)) {
	random := rand.New(rand.NewPCG(5, 5))
	for k, p := range problems() {
		for _, order := range []reference.Order{reference.AnyOrder, reference.FIFO} {
			visit(fmt.Sprintf("problem %d in the order %q", k, order), local(p), order)
			visit(fmt.Sprintf("problem %d, varied, in the order %q", k, order), fixture.Varied(local(p), random), order)
		}
	}
}

var gains = []float64{0.4, 1, 1.5, 2, 2.5, 3, 4, 6}

func vectorKernels(t testing.TB) *kernels {
	t.Helper()
	tuned, vectorised := fastest()
	if !vectorised {
		t.Skip("this build or processor uses the plain kernels")
	}
	return tuned
}

func sameRuns(a, b *runs) bool {
	state := func(r *runs) []vector {
		return slices.Concat(r.x.all, r.adjoint.all, r.ages.all, r.advantages.all, r.gates.all, r.byAge.all, r.byRest.all)
	}
	return slices.Equal(state(a), state(b))
}

func TestSweepsEqualTheirTwins(t *testing.T) {
	tuned := vectorKernels(t)
	eachCase(func(name string, rule *recurrence.Recurrence, order reference.Order) {
		for _, period := range []int{1, 2, 9} {
			a, b := newSweeper(newNetwork(rule, order, tuned), period), newSweeper(newNetwork(rule, order, &plain), period)
			got, want := make([]linear.Estimate, Count), make([]linear.Estimate, Count)
			for sweep := range 6 {
				a.Sweep(gains, float64(sweep%2)/2, got)
				b.Sweep(gains, float64(sweep%2)/2, want)
				if !sameRuns(&a.runs, &b.runs) || !slices.Equal(got, want) {
					t.Fatalf("%s, period %d: sweep %d differs", name, period, sweep)
				}
			}
		}
	})
}

// A sweep may store no ages, so this checks that the ones it hands out are the ones it used.
func TestMovesAreWhatTheSweepPlayed(t *testing.T) {
	tuned, _ := fastest()
	eachCase(func(name string, rule *recurrence.Recurrence, order reference.Order) {
		const period = 7
		p := rule.Problem
		s := newSweeper(newNetwork(rule, order, tuned), period)
		for range 5 {
			s.Sweep(gains, 0, make([]linear.Estimate, Count))
		}
		for lane, m := range gains {
			x := func(t, k int) float64 { return float64(s.x.row(t)[k][lane]) }
			for step, move := range s.moves(lane, period) {
				want, size, terms := make([]float64, s.n), make([]float64, s.n), make([]float64, s.n)
				for c := range couplings(s.system) {
					age := 0
					if c.link >= 0 {
						age = move.Ages[c.link]
					}
					want[c.reader] += m * float64(c.weight) * x(step-age, c.source)
					for age := range c.delay + 1 {
						size[c.reader] += 2 * m * math.Abs(float64(c.weight)*x(step-age, c.source))
					}
					terms[c.reader]++
				}
				for i, idle := range move.Idle {
					for k, to := p.Block(i); k < to; k++ {
						want[k] += x(step, k)
						for m, weight := range rule.Terms(k) {
							values, _ := s.y(m)
							term := weight * float64(values.row(step)[k][lane])
							want[k], size[k] = want[k]+term, size[k]+math.Abs(term)
						}
						if idle {
							want[k] = x(step, k)
						}
						if math.Abs(x(step+1, k)-want[k]) > (terms[k]+8)*0x1p-24*(size[k]+math.Abs(x(step, k)))+tiny {
							t.Fatalf("%s, lane %d: x_%d(%d) is %v, but its moves give %v", name, lane, k, step+1, x(step+1, k), want[k])
						}
					}
				}
			}
		}
	})
}

func TestResultsAreAdmissibleAcrossTheSeam(t *testing.T) {
	tuned, _ := fastest()
	eachCase(func(name string, rule *recurrence.Recurrence, order reference.Order) {
		p := rule.Problem
		if p.Dim() > 100 || p.Threads() < p.Agents() && p.Gap(0) != reference.AnyGap {
			return // gaps and threads together rule out some periods
		}
		for period := (p.Agents() + p.Threads() - 1) / p.Threads(); period < 8; period++ {
			s := newSweeper(newNetwork(rule, order, tuned), period)
			for sweep := range 4 {
				s.Sweep(gains, 0, make([]linear.Estimate, Count))
				moves, _ := s.Result(2 * sweep)
				if err := p.CheckRepeated(reference.RecordMoves(p, moves, order)); err != nil || !fixture.KeepsLeastAges(rule, moves) {
					t.Fatalf("%s, period %d, sweep %d: %v", name, period, sweep, err)
				}
			}
		}
	})
}

func TestTilesChangeNothing(t *testing.T) {
	tuned, _ := fastest()
	p := fixture.Banded(1500)
	for _, period := range []int{1, 2, 3, 4, 11} {
		rule := local(p)
		if period == 4 {
			rule.Past = [][]float64{slices.Repeat([]float64{0.5}, p.Dim())}
		}
		tiled, whole := newSweeper(newNetwork(rule, reference.AnyOrder, tuned), period), newSweeper(newNetwork(rule, reference.AnyOrder, tuned), period)
		whole.tiles = whole.windows.cut(whole.n)
		got, want := make([]linear.Estimate, Count), make([]linear.Estimate, Count)
		tiled.Sweep(gains, 0.5, got)
		whole.Sweep(gains, 0.5, want)
		if len(tiled.tiles) != 6 || !sameRuns(&tiled.runs, &whole.runs) {
			t.Errorf("period %d: %d tiles give other iterates than one", period, len(tiled.tiles))
		}
		// The same float32 pieces are summed in another order, in float64.
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-9)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestASweepDoesNotAllocate(t *testing.T) {
	tuned, _ := fastest()
	spec := fixture.Banded(100).Spec()
	for _, gap := range []int{0, 2} {
		for _, order := range []reference.Order{reference.AnyOrder, reference.FIFO} {
			spec.Gaps = slices.Repeat([]int{gap}, 100)
			s, estimates := newSweeper(newNetwork(local(fixture.Must(reference.NewProblem(spec))), order, tuned), 5), make([]linear.Estimate, Count)
			if count := testing.AllocsPerRun(5, func() { s.Sweep(gains, 0, estimates) }); count > 0 {
				t.Errorf("gap %d, order %q: a sweep allocates %v times", gap, order, count)
			}
		}
	}
}

func TestAnOverflowingLaneRestartsAlone(t *testing.T) {
	tuned, _ := fastest()
	spec := fixture.Banded(40).Spec()
	spec.Gaps = slices.Repeat([]int{2}, 40)
	network := newNetwork(local(fixture.Must(reference.NewProblem(spec))), reference.FIFO, tuned)
	calm, wild := newSweeper(network, 9), newSweeper(network, 9)
	got, want := make([]linear.Estimate, Count), make([]linear.Estimate, Count)
	calm.Sweep(gains, 0, want)
	wild.Sweep(append([]float64{1e20}, gains[1:]...), 0, got)
	if !math.IsInf(got[0].Growth, 1) || !slices.Equal(got[1:], want[1:]) {
		t.Fatalf("got %v, want %v but for the first", got, want)
	}
	wild.Sweep(gains, 0, got)
	if !(math.Abs(got[0].Growth) < 1) {
		t.Errorf("the lane did not recover: %v", got[0])
	}
}
